/** How many numbers of an ascending list are less than `value`, by binary search. */
export function countBelow(ascending: readonly number[], value: number): number {
  let low = 0;
  let high = ascending.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The longest increasing subsequence of distinct numbers: of `[0, 3, 1, 2]` that is 0, 1 and 2. */
export function longestAscending(numbers: readonly number[]): number[] {
  // `ends[n]` is the least number that ends a subsequence of n + 1 numbers.
  const ends: number[] = [];
  const lengths = numbers.map((number) => {
    const shorter = countBelow(ends, number);
    ends[shorter] = number;
    return shorter + 1;
  });

  // Going backwards, the first number of each length belongs to the longest subsequence.
  const longest: number[] = [];
  for (let at = numbers.length - 1; at >= 0; at--) {
    if (lengths[at] === ends.length - longest.length) longest.push(numbers[at]);
  }
  return longest.reverse();
}
