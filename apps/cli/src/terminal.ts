/** The text without control characters other than line ends, so that a name in a file cannot steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, " ");
}

/** Paragraphs of lines as printable text. Empty ones are left out. */
export function formatParagraphs(paragraphs: readonly (readonly string[])[]): string {
  const texts = paragraphs.map((lines) => lines.join("\n")).filter(Boolean);
  return `${printable(texts.join("\n\n"))}\n`;
}

/** A duration, in the unit that suits it. */
export function formatSeconds(seconds: number): string {
  if (seconds < 0.9995) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** A count, with commas between the thousands. `toLocaleString` would add the loading of ICU to every start. */
export function formatCount(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${noun}${count === 1 ? "" : "s"}`;
}
