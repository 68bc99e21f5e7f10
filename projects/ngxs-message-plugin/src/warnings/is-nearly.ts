/** Whether one name is likely to be a slip for another, as "Cart", "cartState" and "crat" are for "cart". */
export function isNearly(name: string, other: string): boolean {
  const [a, b] = [stemOf(name), stemOf(other)];
  const length = Math.min(a.length, b.length);
  const allowedEdits = length < 3 ? 0 : length < 8 ? 1 : 2;
  return isWithinEdits(a, b, allowedEdits);
}

function stemOf(name: string): string {
  return name.toLowerCase().replace(/[-_\s]|(?<=.)state$/g, '');
}

/** An edit adds, drops or replaces a letter, or swaps two neighbours. */
function isWithinEdits(a: string, b: string, edits: number): boolean {
  if (a === b) return true;
  if (a[0] === b[0]) return isWithinEdits(a.slice(1), b.slice(1), edits);
  if (edits === 0) return false;
  const skips = [
    [1, 0],
    [0, 1],
    [1, 1],
  ];
  if (a[0] === b[1] && a[1] === b[0]) skips.push([2, 2]);
  return skips.some(([inA, inB]) => isWithinEdits(a.slice(inA), b.slice(inB), edits - 1));
}
