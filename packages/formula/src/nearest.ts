/** Comparing two names takes the product of their lengths, and no one types a longer one. */
const LONGEST = 100;

/**
 * The candidate that `name` is most likely a misspelling of, if any is near. Case does not count, and two swapped
 * letters are one slip. Of equally near candidates the first wins.
 */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST) return undefined;
  const word = name.toLowerCase();
  let nearest: string | undefined;
  let fewest = Infinity;
  for (const candidate of candidates) {
    const longer = Math.max(word.length, candidate.length);
    // A slip in every three letters; but one letter is never a misspelling of another.
    const allowed = Math.min(Math.max(Math.floor(longer / 3), 1), longer - 1);
    if (Math.abs(word.length - candidate.length) > allowed) continue;
    const count = slips(word, candidate.toLowerCase());
    if (count <= allowed && count < fewest) [nearest, fewest] = [candidate, count];
  }
  return nearest;
}

/** The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b. */
function slips(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}
