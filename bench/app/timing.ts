/** Comparable between the windows of one browser. */
export const now = (): number => performance.timeOrigin + performance.now();

export const pause = (ms = 0): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** A second window of the same origin, with this same program in it. */
export async function openFrame<T>(): Promise<T> {
  const frame = document.body.appendChild(
    Object.assign(document.createElement('iframe'), { src: location.href }),
  );
  await new Promise((resolve) => frame.addEventListener('load', resolve));
  return (frame.contentWindow as unknown as { bench: T }).bench;
}
