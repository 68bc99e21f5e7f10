/** What is known of pairs of objects, so that a pair is compared once however many paths lead to it. */
export class PairMap<T> {
  private readonly bySecond = new Map<unknown, Map<unknown, T>>();

  get(first: unknown, second: unknown): T | undefined {
    return this.bySecond.get(second)?.get(first);
  }

  set(first: unknown, second: unknown, value: T): void {
    const byFirst = this.bySecond.get(second) ?? new Map<unknown, T>();
    byFirst.set(first, value);
    this.bySecond.set(second, byFirst);
  }
}
