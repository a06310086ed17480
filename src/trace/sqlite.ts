import { createRequire } from 'node:module';
import type BetterSqlite from 'better-sqlite3';

/** Required, since importing a CommonJS package makes Node scan it for exports first. */
export const Sqlite = createRequire(import.meta.url)('better-sqlite3') as typeof BetterSqlite;

export type Database = BetterSqlite.Database;
export type Statement = BetterSqlite.Statement;

/** Where SQLite keeps what it needs to undo a transaction. It exists only during one. */
export function journalOf(path: string): string {
  return `${path}-journal`;
}
