export const ROW_COUNT = 20;

/** The state of a small room: about 1.3 kB of JSON. */
export function smallRows() {
  const rows = Array.from({ length: ROW_COUNT }, (_, index) => [
    `row${index}`,
    { text: `Item number ${index} of a short list`, done: false, count: 0 },
  ]);
  return Object.fromEntries(rows);
}
