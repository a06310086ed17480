import { createRequire } from 'node:module';
import type BetterSqlite from 'better-sqlite3';
import { codeOf, messageOf, UserError } from '../support/errors.js';

/** Required, since importing a CommonJS package makes Node scan it for exports first. */
export const Sqlite = createRequire(import.meta.url)('better-sqlite3') as typeof BetterSqlite;

export type Database = BetterSqlite.Database;
export type Statement = BetterSqlite.Statement;

/** The first one loads SQLite's binary, which npm may have been told not to build, or built for another Node.js. */
export function openDatabase(path: string, options?: BetterSqlite.Options): Database {
  try {
    return new Sqlite(path, options);
  } catch (error) {
    const isMissing = messageOf(error).startsWith('Could not locate the bindings file');
    if (!isMissing && codeOf(error) !== 'ERR_DLOPEN_FAILED') throw error;
    throw new UserError(
      `SQLite ${isMissing ? 'has not been built' : `was not built for Node.js ${process.version} on this system`}. ` +
        'Where jvmtrace is installed, run "npm rebuild better-sqlite3"; ' +
        'with npm 12 or later, first "npm install-scripts approve better-sqlite3".',
    );
  }
}

/** Where SQLite keeps what it needs to undo a transaction. It exists only during one. */
export function journalOf(path: string): string {
  return `${path}-journal`;
}
