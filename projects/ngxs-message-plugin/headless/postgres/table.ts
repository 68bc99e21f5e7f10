import { invalid, SyncError } from '../../core';

/** The part of a `Pool` of the `pg` package that the storage uses. */
export interface PostgresPool {
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
  on(event: 'error', listener: (error: Error) => void): unknown;
  listenerCount(event: 'error'): number;
}

/** PostgreSQL cuts a longer identifier short, which would give two names one table. */
const MAX_TABLE_NAME_BYTES = 63;
/** What no identifier can hold, and the sign that escapes it. */
const NEEDS_ESCAPE = /[\0%\p{Surrogate}]/gu;

const UNDEFINED_TABLE = '42P01';
const UNDEFINED_COLUMN = '42703';
const WRONG_OBJECT_TYPE = '42809';
const SERIALIZATION_FAILURE = '40001';
const MAX_TRIES = 5;

/** Runs statements on one table, and creates that table whenever it turns out to be missing. */
export class Table {
  /** The name as it stands in SQL. */
  readonly identifier: string;

  constructor(
    private readonly pool: PostgresPool,
    name: string,
  ) {
    this.identifier = identifierOf(name);
  }

  /** A role that may only use an existing table is never asked to create one. */
  async query<Row>(statement: string, values: unknown[]): Promise<Row[]> {
    try {
      return await this.run(statement, values);
    } catch (error) {
      if (codeOf(error) !== UNDEFINED_TABLE) throw error;
    }

    // Even with IF NOT EXISTS, a process that loses a race to create the table gets an error, and its
    // code varies. So a failure matters only if the table is still missing afterwards.
    let failure: unknown;
    await this.create().catch((error: unknown) => (failure = error));
    try {
      return await this.run(statement, values);
    } catch (error) {
      throw codeOf(error) === UNDEFINED_TABLE ? this.cannotCreate(failure ?? error) : error;
    }
  }

  private async create(): Promise<void> {
    await this.pool.query(`
      CREATE TABLE IF NOT EXISTS ${this.identifier} (
        name bytea NOT NULL,
        kind text NOT NULL,
        slice bytea NOT NULL,
        revision bigint,
        data bytea NOT NULL,
        PRIMARY KEY (name, kind, slice)
      )`);
  }

  private async run<Row>(statement: string, values: unknown[]): Promise<Row[]> {
    for (let tries = 1; ; tries++) {
      try {
        const { rows } = await this.pool.query(statement, values);
        return rows as Row[];
      } catch (error) {
        const code = codeOf(error);
        // Above READ COMMITTED, a statement that meets another writer is undone and may be repeated.
        if (code === SERIALIZATION_FAILURE && tries < MAX_TRIES) continue;
        const isForeign = code === UNDEFINED_COLUMN || code === WRONG_OBJECT_TYPE;
        throw isForeign ? this.nameIsTaken(error) : error;
      }
    }
  }

  private cannotCreate(cause: unknown): SyncError {
    const reason = cause instanceof Error ? cause.message : String(cause);
    const message = `The table ${this.identifier} is missing and cannot be created (${reason}). Grant CREATE on the schema, or create the table yourself.`;
    return new SyncError('storage', message, { cause });
  }

  private nameIsTaken(cause: unknown): SyncError {
    const message = `${this.identifier} exists, and is not a table of postgresStorage(). Give another name in the option "table".`;
    return new SyncError('storage', message, { cause });
  }
}

function identifierOf(name: string): string {
  const escaped = typeof name === 'string' ? name.replace(NEEDS_ESCAPE, escapeCharacter) : '';
  if (!escaped || Buffer.byteLength(escaped) > MAX_TABLE_NAME_BYTES) {
    const expected = `a name of 1 to ${MAX_TABLE_NAME_BYTES} bytes`;
    throw invalid('The option "table" of postgresStorage()', expected, name);
  }
  return `"${escaped.replaceAll('"', '""')}"`;
}

function escapeCharacter(character: string): string {
  return `%${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | undefined)?.code;
}
