/** The items in runs of at most `size`, for work on more fields than one kernel should bind. */
export function tiles<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, k) => items.slice(k * size, (k + 1) * size));
}
