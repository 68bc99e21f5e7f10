/** How far a state has come. Each elected host has a higher term than the one before it. */
export interface Position {
  readonly term: number;
  readonly seq: number;
}

export function isAhead(a: Position, b: Position): boolean {
  return a.term > b.term || (a.term === b.term && a.seq > b.seq);
}
