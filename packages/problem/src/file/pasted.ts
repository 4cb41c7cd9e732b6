/** Undoes what editors and web pages do to a problem, where that has one reading. Each line keeps its number. */
export function tidied(text: string): string {
  const source = text
    .replace(/^\uFEFF/, "")
    .replace(/\r\n?/g, "\n")
    // YAML takes a no-break space for a letter.
    .replace(/[\u00A0\u202F]/g, " ")
    .replace(/^```\w* *$/gm, "")
    .replace(/[“„](?<=(?:^|[:,[{])[ \t]*.)([^“”„"\n]*)[”“]/gm, '"$1"');
  if (/^\s*(?:\{|\/[/*])/.test(source)) return withoutScriptComments(source);
  // Where tabs and spaces are mixed, the levels depend on the width of a tab.
  return /^\t* +[^\s#]/m.test(source) ? source : source.replace(/^\t+/gm, (tabs) => " ".repeat(tabs.length));
}

/** Editors allow the comments of JavaScript in JSON. */
function withoutScriptComments(text: string): string {
  const pieces = /"(?:[^"\\\n]+|\\.){0,1000}"?|(?<![^\s,[{])(?:\/\/.*|\/\*[\s\S]*?\*\/|\/\*[\s\S]*)/g;
  const isComment = (piece: string): boolean => piece.startsWith("//") || (piece[0] === "/" && piece.endsWith("*/"));
  return text.replace(pieces, (piece) => (isComment(piece) ? piece.replace(/./g, " ") : piece));
}
