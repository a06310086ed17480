// Writes a trace file, in transactions of whole chunks.
//
// It uses SQLite's rollback journal, not WAL: between two transactions the trace is one plain file, which can be copied
// or opened in a read-only folder, and nothing remains to be done at the end. It never waits for the disk: a killed
// process loses nothing that it has written, and only a crash of the whole machine can.
//
// A trace starts as a draft beside its path, and replaces what was there only once it is worth as much.
import { renameSync, rmSync } from 'node:fs';
import { free } from '../support/buffers.js';
import { codeOf, reasonOf } from '../support/errors.js';
import { unpackBase } from './base.js';
import { Batch } from './batch.js';
import { weightOf, type Bulk } from './bulk.js';
import { nextDigest, nextInputsDigest, startDigest } from './digest.js';
import type { Chunk, Outcome } from './model.js';
import { holderOf, type PageTable } from './page-table.js';
import { bytesOf, decode, valueRow } from './rows.js';
import * as schema from './schema.js';
import type { ChunkInfo, Head, Header, Row, Source, Table } from './schema.js';
import { journalOf, openDatabase, type Database, type Statement } from './sqlite.js';

/** Rows of a few kB span pages of this size, and would leave larger ones up to half empty. */
const SQLITE_PAGE_SIZE = 4096;
/** Kept spare below the size limit. */
const OUTCOME_ROOM = 16384;
/** Once a transaction outgrows the cache it locks readers out. A draft has none, and so can save the memory. */
const CACHED_PAGES = { draft: 96, published: 512 };
/** A transaction costs as much as a light chunk, so those that are waiting share one, up to this weight. */
const MAX_SHARED_WEIGHT = 1 << 21;
/** Our readers/** Our readers lock the file for one row at a time, but someone's SQL shell may take longer. */
const BUSY_MILLISECONDS = 600_000;

export interface StoreOptions {
  readonly path: string;
  readonly maxSize: number;
  /** The file at `path` stays until this many steps are stored. */
  readonly replaceAt: number;
}

/** A chunk and what goes with it. */
export interface Addition<Bytes = Bulk> {
  readonly chunk: Chunk<Bytes>;
  readonly sources: readonly Source[];
  /** Earlier positions are not wanted. */
  readonly keepFrom: number;
}

/** Why no more chunks are stored. */
export interface Refusal {
  readonly reason: 'size-limit' | 'fault';
  readonly message?: string;
}

export interface StoreStatus {
  readonly head: Head;
  readonly size: number;
  /** Whether the trace is at its path, and no longer a draft. */
  readonly published: boolean;
  readonly refusal?: Refusal;
}

/** All that another thread needs to go on. */
export interface StoreState {
  readonly options: StoreOptions;
  pages: PageTable;
  /** From the head's origin on. */
  readonly keyframes: { readonly index: number; readonly position: number }[];
  status: StoreStatus;
}

class SizeLimit extends Error {}

export function draftOf(path: string): string {
  return `${path}-draft`;
}

export function removeDraft(path: string): void {
  for (const name of [draftOf(path), journalOf(draftOf(path))]) rmSync(name, { force: true });
}

export class Store {
  private db?: Database;
  private readonly statements = new Map<string, Statement>();

  static create(options: StoreOptions, header: Header, packedBase: Uint8Array | undefined, launch: Addition): Store {
    const base = unpackBase(packedBase);
    const digest = startDigest(header.spec, base.digest);
    const head = { origin: 0, lastChunk: -1, firstStep: 0, steps: 0, digest, inputsDigest: '', rows: base.logs };
    const status = { head, size: 0, published: false };
    const store = new Store({ options, pages: base.pages, keyframes: [], status });
    const rows = base.rows.filter(({ table, id }) => table !== 'pages' || !launch.chunk.keyframe?.has(id));
    removeDraft(options.path);
    store.attempt(() => {
      store.connection().exec(`
        PRAGMA page_size = ${SQLITE_PAGE_SIZE};
        BEGIN;
        PRAGMA application_id = ${schema.APPLICATION_ID};
        PRAGMA user_version = ${schema.FORMAT_VERSION};
        ${schema.TABLES.map((table) => `CREATE TABLE ${table} ${schema.COLUMNS};`).join('\n')}
        COMMIT;`);
      store.write([launch], [valueRow('meta', schema.HEADER_ID, header), ...rows]);
    });
    return store;
  }

  constructor(readonly state: StoreState) {}

  /**
   * Takes one or more from the front of `queue`, and says how many. If they cannot be stored, the file stays as it was
   * and the status has a refusal.
   */
  addSome(queue: Addition[]): number {
    const { options, status } = this.state;
    // Near the size limit they go singly, so that all that fit are kept.
    let room = Math.min(MAX_SHARED_WEIGHT, (options.maxSize - status.size) / 4);
    const end = queue.findIndex(({ chunk }) => (room -= weightOf(chunk)) < 0);
    const additions = queue.splice(0, end < 0 ? queue.length : Math.max(end, 1));
    if (!status.refusal) this.attempt(() => this.write(additions, []));
    return additions.length;
  }

  finish(ended: Outcome): void {
    const { head, refusal } = this.state.status;
    const uncaught = ended.uncaught.filter(({ step }) => step < head.steps);
    // A VM that faults may not deliver its last steps.
    const outcome: Outcome = refusal ? { ...refusal, steps: head.steps, uncaught } : { ...ended, steps: head.steps };
    this.attempt(() => this.commit(() => ({ ...head, outcome })));
    this.close();
  }

  close(): void {
    this.db?.close();
    this.db = undefined;
    this.statements.clear();
  }

  private write(additions: readonly Addition[], otherRows: readonly Row[]): void {
    const { keyframes, status, options } = this.state;
    const head = this.commit(() => {
      for (const row of otherRows) this.put(row);
      const next = additions.reduce((last, addition) => this.putAddition(last, addition), status.head);
      if (this.size() + OUTCOME_ROOM > options.maxSize) throw new SizeLimit();
      return next;
    });
    while (keyframes[0].index < head.origin) keyframes.shift();
    if (!status.published && head.steps >= options.replaceAt) this.publish();
  }

  private putAddition(head: Head, { chunk, sources, keepFrom }: Addition): Head {
    const { keyframes } = this.state;
    const index = head.lastChunk + 1;
    const firstStep = Math.max(head.firstStep, Math.min(keepFrom, chunk.end));
    const origin = keyframes.findLast(({ position }) => position <= firstStep)?.index ?? 0;
    if (origin > head.origin) this.dropBefore(origin);
    const batch = new Batch((row) => {
      this.put(row);
      free(row.data);
    }, head.rows);
    if (chunk.keyframe) this.state.pages = batch.addPages(index, chunk.keyframe, this.state.pages);
    if (chunk.keyframe || index === 0) {
      keyframes.push({ index, position: chunk.end });
      batch.addValue('keyframes', index, this.state.pages);
    }
    const digest = nextDigest(head.digest, chunk);
    addChunk(batch, chunk, { index, keyframe: keyframes[keyframes.length - 1].index, digest });
    batch.addSources(sources);
    const { inputsDigest } = head;
    return {
      origin,
      lastChunk: index,
      firstStep,
      steps: chunk.end,
      digest,
      inputsDigest: chunk.inputs.length > 0 ? nextInputsDigest(inputsDigest, chunk.inputs) : inputsDigest,
      rows: batch.logs,
    };
  }

  /** One transaction. `change` gives the new head. */
  private commit(change: () => Head): Head {
    this.statement('BEGIN IMMEDIATE').run();
    const head = change();
    this.put(valueRow('meta', schema.HEAD_ID, head));
    const size = this.size();
    this.statement('COMMIT').run();
    this.state.status = { ...this.state.status, head, size };
    return head;
  }

  private attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      // Closing rolls the transaction back.
      this.close();
      if (!(error instanceof SizeLimit) && codeOf(error) === undefined) throw error;
      const refusal: Refusal =
        error instanceof SizeLimit ? { reason: 'size-limit' } : { reason: 'fault', message: describe(error) };
      this.state.status = { refusal, ...this.state.status };
    }
  }

  /** SQLite reuses the freed pages, so a window's file stops growing. */
  private dropBefore(origin: number): void {
    const drop = (table: Table, end: number): unknown => this.statement(`DELETE FROM ${table} WHERE id < ?`).run(end);
    for (const table of ['chunks', 'keyframes'] as const) drop(table, origin);
    for (const table of ['summaries', 'throws', 'output'] as const) drop(table, origin + 1);
    drop('streams', schema.streamId(origin + 1, 0));
    const stored = this.statement('SELECT * FROM keyframes WHERE id = ?').get(origin) as Omit<Row, 'table'>;
    const holders = decode(bytesOf({ table: 'keyframes', ...stored })) as PageTable;
    const older = this.statement('SELECT id FROM pages WHERE id < ?').pluck().all(schema.pageId(origin, 0)) as number[];
    for (const id of older) {
      const page = id % schema.PAGE_IDS_PER_KEYFRAME;
      if (schema.pageId(holderOf(holders, page), page) !== id) this.statement('DELETE FROM pages WHERE id = ?').run(id);
    }
  }

  private publish(): void {
    const { path } = this.state.options;
    this.close();
    // SQLite would apply the journal of a killed recording to the new file.
    rmSync(journalOf(path), { force: true });
    renameSync(draftOf(path), path);
    this.state.status = { ...this.state.status, published: true };
  }

  private put({ table, id, checksum, data }: Row): void {
    this.statement(`INSERT OR REPLACE INTO ${table} VALUES (?, ?, ?)`).run(id, checksum, data);
  }

  private size(): number {
    return (this.statement('PRAGMA page_count').pluck().get() as number) * SQLITE_PAGE_SIZE;
  }

  private statement(sql: string): Statement {
    let statement = this.statements.get(sql);
    if (!statement) this.statements.set(sql, (statement = this.connection().prepare(sql)));
    return statement;
  }

  private connection(): Database {
    if (this.db) return this.db;
    const { options, status } = this.state;
    const path = status.published ? options.path : draftOf(options.path);
    this.db = openDatabase(path, { timeout: BUSY_MILLISECONDS, fileMustExist: status.size > 0 });
    return this.db.exec(
      `PRAGMA synchronous = OFF; PRAGMA cache_size = ${CACHED_PAGES[status.published ? 'published' : 'draft']}`,
    );
  }
}

function addChunk(batch: Batch, chunk: Chunk<Bulk>, place: Pick<ChunkInfo, 'index' | 'keyframe' | 'digest'>): void {
  const { index } = place;
  const { start, end, throws, output } = chunk;
  const info: ChunkInfo = { ...place, start, end, throwCount: throws.length, outputCount: output.length };
  batch.addValue('chunks', index, info);
  schema.STREAMS.forEach((name, stream) =>
    batch.addBulk('streams', schema.streamId(index, stream), chunk.streams[name]),
  );
  batch.addValue('summaries', index, chunk.summary);
  if (throws.length > 0) batch.addValue('throws', index, throws);
  if (output.length > 0) batch.addValue('output', index, output);
  batch.addClasses(chunk.classes);
  batch.append('threads', chunk.summary.threads);
  batch.append('inputs', chunk.inputs);
}

function describe(error: unknown): string {
  const code = codeOf(error);
  if (code === 'SQLITE_FULL' || code === 'ENOSPC') return 'the disk is full';
  if (code === 'SQLITE_IOERR_WRITE') return 'the disk is full or failing, or the file is as large as is allowed';
  if (code === 'SQLITE_READONLY_DBMOVED') return 'the file was moved or deleted';
  return reasonOf(error);
}
