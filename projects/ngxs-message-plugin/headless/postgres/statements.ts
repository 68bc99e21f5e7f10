/*
 * Each read and each write is one statement with no name. So a read sees one moment, a write is atomic,
 * and nothing depends on the connection, as PgBouncer's transaction mode requires.
 *
 * A write first claims the head row, which locks the record. It changes slices only if that has worked,
 * and then it returns one row. Its parameters are:
 *
 *   $1 the record's name      $4 the names of the slices to write   $7 the revision to replace
 *   $2 the new revision       $5 the data of those slices
 *   $3 the data of the head   $6 the names of the slices to keep
 */

export interface Statements {
  readonly read: string;
  /** Writes a record if there is none. */
  readonly insert: string;
  /** Writes a record if the stored one has the expected revision, and a row for each slice to keep. */
  readonly update: string;
}

export function statementsFor(table: string): Statements {
  // A name after WITH would hide a table of that name. No escaped name of a table starts like these.
  const writeAfter = (claimHead: string): string => `
    WITH "%head" AS (${claimHead} RETURNING 1),
    "%removed" AS (
      DELETE FROM ${table}
      WHERE name = $1 AND kind = 'slice' AND slice <> ALL ($4::bytea[] || $6::bytea[])
        AND EXISTS (SELECT FROM "%head")
    ),
    "%written" AS (
      INSERT INTO ${table} AS stored (name, kind, slice, data)
      SELECT $1, 'slice', given.slice, given.data
      FROM unnest($4::bytea[], $5::bytea[]) AS given (slice, data)
      WHERE EXISTS (SELECT FROM "%head")
      ON CONFLICT (name, kind, slice) DO UPDATE SET data = excluded.data
      WHERE stored.data <> excluded.data
    )
    SELECT 1 FROM "%head"`;

  return {
    // Every column comes as text, so the app's own type parsers make no difference.
    read: `
      SELECT kind, encode(slice, 'base64') AS slice, revision::text, encode(data, 'base64') AS data
      FROM ${table} WHERE name = $1`,
    insert: writeAfter(`
      INSERT INTO ${table} (name, kind, slice, revision, data) VALUES ($1, 'head', '', $2, $3)
      ON CONFLICT DO NOTHING`),
    update: writeAfter(`
      UPDATE ${table} SET revision = $2, data = $3
      WHERE name = $1 AND kind = 'head' AND revision = $7
        AND cardinality($6::bytea[]) = (
          SELECT count(*) FROM ${table} WHERE name = $1 AND kind = 'slice' AND slice = ANY ($6)
        )`),
  };
}
