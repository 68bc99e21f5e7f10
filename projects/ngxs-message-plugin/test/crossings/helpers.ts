/* The small functions that an app would take from a utility library. */

interface Row {
  readonly id: unknown;
}

export function patchRow<T extends Row>(rows: T[], id: T['id'], patch: Partial<T>): T[] {
  return rows.map((row) => (row.id === id ? { ...row, ...patch } : row));
}

export function withoutRow<T extends Row>(rows: T[], id: T['id']): T[] {
  return rows.filter((row) => row.id !== id);
}

export function withoutKey<T>(record: Record<string, T>, key: string): Record<string, T> {
  const { [key]: _removed, ...rest } = record;
  return rest;
}

export function idsOf<T extends Row>(rows: readonly T[]): T['id'][] {
  return rows.map((row) => row.id);
}

export function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

export function areUnique(values: readonly unknown[]): boolean {
  return new Set(values).size === values.length;
}

export function haveSameMembers(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((x) => b.includes(x)) && b.every((x) => a.includes(x));
}
