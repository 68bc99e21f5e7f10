/*
 * The layout of a record in the table. Every later release must open it.
 *
 *   name    kind   slice   revision  data
 *   desk-7  head           1843      {"format":1,"version":0,"slices":["orders","market"]}
 *   desk-7  slice  orders            [{"symbol":"ACME"}]
 *   desk-7  slice  market            {"refreshes":2}
 */

import { type StoredSlice, type StoredState, SyncError } from '../../core';
import { fromBytes, toBytes } from './text-bytes';

/** A row as it is read. Bytes are in base64. */
export interface Row {
  readonly kind: string;
  readonly slice: string;
  readonly revision: string | null;
  readonly data: string;
}

type Head = Omit<StoredState, 'revision' | 'slices'> & { readonly slices: readonly string[] };

/** An entry of the primary key holds two names, and PostgreSQL allows it about 2,700 bytes. */
const MAX_NAME_BYTES = 1300;

/** The name of a record or of a slice, as the table holds it. */
export function keyOf(name: string): Uint8Array {
  const bytes = toBytes(name);
  if (bytes.length <= MAX_NAME_BYTES) return bytes;
  const message = `The name that starts with ${JSON.stringify(name.slice(0, 40))} has ${bytes.length} bytes, and postgresStorage() allows ${MAX_NAME_BYTES}. Use a shorter name.`;
  throw new SyncError('config', message);
}

/** The `data` of the head row: all that the other columns and rows do not hold. */
export function headOf({ revision: _, slices, ...rest }: StoredState): Uint8Array {
  const head: Head = { ...rest, slices: slices.map(({ name }) => name) };
  return toBytes(JSON.stringify(head));
}

/** Throws if the rows are damaged. A slice whose row has been deleted is left out. */
export function recordOf(rows: readonly Row[]): StoredState | undefined {
  const headRow = rows.find(({ kind }) => kind === 'head');
  if (!headRow) return undefined;
  if (headRow.revision === null) throw new Error('The head row has no revision.');
  const head = JSON.parse(textOf(headRow.data)) as Head;

  const sliceRows = rows.filter(({ kind }) => kind === 'slice');
  const texts = new Map(sliceRows.map(({ slice, data }) => [textOf(slice), textOf(data)]));
  const slices = head.slices.flatMap((name): StoredSlice[] => {
    const json = texts.get(name);
    return json === undefined ? [] : [{ name, json }];
  });
  return { ...head, revision: Number(headRow.revision), slices };
}

function textOf(base64: string): string {
  return fromBytes(Buffer.from(base64, 'base64'));
}
