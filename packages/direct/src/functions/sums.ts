/** One entry from each list, by index, and their sum. */
export interface Choice {
  readonly sum: number;
  readonly indices: readonly number[];
}

/** The `count` least sums of one entry from each ascending list, ascending. */
export function leastSums(lists: readonly Float64Array[], count: number): Choice[] {
  let best: Choice[] = [{ sum: 0, indices: [] }];
  for (const list of lists) {
    const longer: Choice[] = [];
    best.forEach(({ sum, indices }, rank) => {
      // At least (rank + 1)(i + 1) sums are no greater than this one.
      for (let i = 0; i < list.length && (rank + 1) * (i + 1) <= count; i++) {
        longer.push({ sum: sum + list[i], indices: [...indices, i] });
      }
    });
    best = longer.sort((a, b) => a.sum - b.sum).slice(0, count);
  }
  return best;
}

/**
 * Gives the distance from a number to the nearest sum of one entry from each list. The lists are split into two groups,
 * and each sum of the smaller group is looked up among the sorted sums of the larger: at most √N searches for N sums.
 */
export function distanceToSums(lists: readonly Float64Array[]): (target: number) => number {
  let few: Float64Array = Float64Array.of(0);
  let many: Float64Array = few;
  for (const list of lists.toSorted((a, b) => b.length - a.length)) {
    const sums = new Float64Array(few.length * list.length);
    for (let k = 0; k < sums.length; k++) sums[k] = few[Math.floor(k / list.length)] + list[k % list.length];
    [few, many] = sums.length < many.length ? [sums, many] : [many, sums];
  }
  many.sort();
  return (target) => {
    let distance = Infinity;
    for (const part of few) {
      const rest = target - part;
      let low = 0;
      let high = many.length - 1;
      while (high - low > 1) {
        const middle = (low + high) >>> 1;
        if (many[middle] < rest) low = middle;
        else high = middle;
      }
      distance = Math.min(distance, Math.abs(many[low] - rest), Math.abs(many[high] - rest));
    }
    return distance;
  };
}
