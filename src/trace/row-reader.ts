import { accessSync, chmodSync, constants, copyFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { free } from '../support/buffers.js';
import { codeOf, messageOf, reasonOf, UserError } from '../support/errors.js';
import { statOf, temporaryFolder } from '../support/files.js';
import { bytesOf, decode } from './rows.js';
import { APPLICATION_ID, COLUMNS, FORMAT_VERSION, TABLES, type Row, type Table } from './schema.js';
import type { Shape } from './shapes.js';
import { journalOf, openDatabase, type Database, type Statement } from './sqlite.js';

/** A recorder locks readers out only while it commits a chunk. */
const BUSY_MILLISECONDS = 60_000;
/** Copying a larger file for each command would be felt. */
const MAX_COPIED_SIZE = 1 << 28;
const SQLITE_CACHE_KIB = 1024;

/** A trace that is not as it was written. */
export class DamagedTrace extends UserError {
  constructor(path: string, reason: string) {
    super(`${path} is damaged: ${reason}. Record it again, or get another copy.`);
  }
}

function connect(path: string, readonly: boolean): Database {
  const db = openDatabase(resolve(path), { readonly, fileMustExist: true, timeout: BUSY_MILLISECONDS });
  try {
    db.pragma('trusted_schema = OFF');
    db.pragma(`cache_size = -${SQLITE_CACHE_KIB}`);
    db.pragma('schema_version');
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    accessSync(resolve(path, '..'), constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * A recorder that was killed in a transaction leaves a journal, and SQLite must undo that half chunk before anyone can
 * read. That is done to a copy, so that reading changes nothing, unless the file is too large for that.
 */
function connectAfterKill(path: string, size: number): Database {
  if (size > MAX_COPIED_SIZE && isWritable(path)) return connect(path, false);
  const folder = temporaryFolder();
  try {
    const copy = join(folder, 'copy');
    for (const name of [journalOf, String]) {
      copyFileSync(name(path), name(copy), constants.COPYFILE_FICLONE);
      chmodSync(name(copy), 0o600);
    }
    return connect(copy, false);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Reads checked rows from a trace file, and turns every way in which that can fail into a message. */
export class RowReader {
  private readonly db: Database;
  private readonly selects = new Map<Table, Statement>();

  constructor(readonly path: string) {
    const stat = statOf(path);
    if (!stat) throw new UserError(`There is no trace ${path}. Record one with "trace run", or name another with -t.`);
    if (!stat.isFile()) throw this.notATrace();
    this.db = this.guard(() => {
      accessSync(path, constants.R_OK);
      try {
        return connect(path, true);
      } catch (error) {
        if (codeOf(error) !== 'SQLITE_READONLY_ROLLBACK') throw error;
        return connectAfterKill(path, stat.size);
      }
    });
    try {
      this.guard(() => this.checkFormat());
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** From now on, ignores whatever happens to the path, such as a new recording under the same name. */
  pin(): void {
    this.guard(() => this.db.exec('BEGIN').pragma('schema_version'));
  }

  bytes(table: Table, id: number, maxSize?: number): Uint8Array {
    const row = this.guard(() => {
      let select = this.selects.get(table);
      if (!select)
        this.selects.set(table, (select = this.db.prepare(`SELECT checksum, data FROM ${table} WHERE id = ?`)));
      return select.get(id) as Pick<Row, 'checksum' | 'data'> | undefined;
    });
    return this.parse(table, id, () => {
      if (!row) throw new Error('it is missing');
      const bytes = bytesOf({ table, id, ...row }, maxSize);
      if (bytes.buffer !== row.data.buffer) free(row.data);
      return bytes;
    });
  }

  value<T>(table: Table, id: number, shape: Shape<T>): T {
    const bytes = this.bytes(table, id);
    return this.parse(table, id, () => {
      const value = decode(bytes);
      if (!shape(value)) throw new Error('it is malformed');
      return value;
    });
  }

  /** Blames the row for whatever `parser` throws. */
  parse<T>(table: Table, id: number, parser: () => T): T {
    try {
      return parser();
    } catch (error) {
      throw new DamagedTrace(this.path, `row ${id} of "${table}": ${messageOf(error).slice(0, 200)}`);
    }
  }

  close(): void {
    this.db.close();
  }

  private checkFormat(): void {
    if (this.db.pragma('application_id', { simple: true }) !== APPLICATION_ID) throw this.notATrace();
    const version = this.db.pragma('user_version', { simple: true }) as number;
    if (version > FORMAT_VERSION) {
      throw new UserError(
        `${this.path} has trace format ${version}, which is newer than this release reads (${FORMAT_VERSION}). ` +
          'Upgrade jvmtrace.',
      );
    }
    if (version < 1) throw new DamagedTrace(this.path, `there is no format ${version}`);
    // A view or a generated column in a table's place would have us run the file's SQL.
    const found = this.db.prepare('SELECT sql FROM sqlite_schema').pluck().all();
    const altered = TABLES.find((table) => !found.includes(`CREATE TABLE ${table} ${COLUMNS}`));
    if (altered) throw new DamagedTrace(this.path, `the table "${altered}" is missing or altered`);
  }

  private guard<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      const code = codeOf(error);
      if (code === undefined) throw error;
      if (code === 'SQLITE_NOTADB') throw this.notATrace();
      if (code === 'SQLITE_READONLY_ROLLBACK') {
        throw new UserError(`The recording of ${this.path} was killed or replaced while it was read. Open it again.`);
      }
      if (/^SQLITE_(CORRUPT|ERROR|TOOBIG|NOMEM|IOERR_SHORT_READ)/.test(code)) {
        throw new DamagedTrace(this.path, `it is cut short or overwritten (SQLite: ${messageOf(error)})`);
      }
      throw code.startsWith('ERR_') ? error : new UserError(`Cannot read ${this.path}: ${reasonOf(error)}.`);
    }
  }

  private notATrace(): UserError {
    return new UserError(`${this.path} is not a trace. Name a file that "trace run" wrote.`);
  }
}
