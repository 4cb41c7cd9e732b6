/** With a prefix and an ending, this many letters of four bytes fit in the 255 bytes of a file's name. */
const LONGEST = 48;

/**
 * Users' names as parts of file names, to follow a prefix. Letters, digits, `_` and `-` stay, and all else becomes `_`.
 * Names that a case-blind file system would confuse are numbered: `x` and `X` give `x` and `X.2`.
 */
export function fileNames(names: readonly string[]): string[] {
  const counts = new Map<string, number>();
  return names.map((name) => {
    const plain = [...name.replace(/[^\p{L}\p{N}_-]/gu, "_")].slice(0, LONGEST).join("") || "_";
    const folded = plain.normalize("NFKD").toLowerCase().toUpperCase();
    const count = (counts.get(folded) ?? 0) + 1;
    counts.set(folded, count);
    return count === 1 ? plain : `${plain}.${count}`;
  });
}
