// The trace file, as docs/trace-format.md describes it.
import type { Outcome, RunSpec } from './model.js';

/** SQLite's `application_id`: "JVMT". */
export const APPLICATION_ID = 0x4a564d54;
/** SQLite's `user_version`. Raise it when an older reader would misread a new file. */
export const FORMAT_VERSION = 1;

/**
 * Every table has these columns. SQLite itself checks nothing, so `checksum` covers the table's name and the id as well
 * as the data, and a reader learns which rows must exist from other rows, starting at the head: a row that is changed,
 * misplaced or lost is noticed.
 */
export const COLUMNS = '(id INTEGER PRIMARY KEY, checksum BLOB NOT NULL, data BLOB NOT NULL)';

export const TABLES = [
  // A Header and a Head.
  'meta',

  // By chunk index, from the head's `origin` to its `lastChunk`.
  'chunks', // ChunkInfo
  'keyframes', // The page table at the chunk's end, if it has a keyframe: see page-table.ts.

  // By chunk index, from just after `origin`.
  'streams', // STREAMS.length rows for each chunk: see records.ts.
  'summaries', // ChunkSummary
  'throws', // Throw[], if there are any.
  'output', // Output[], if there is any.

  // PAGE_SIZE bytes of guest memory, by `pageId`.
  'pages',

  // Logs of the whole run, also where a window keeps few of its steps. Each has ids from 0, and is counted in the head.
  'classes', // Class layouts, and where their class files are: see classes.ts.
  'threads', // ThreadEvent[]
  'inputs', // Input[]
  'sources', // SourceEntry[]
  'files', // Class files or source texts, end to end.
] as const;

export type Table = (typeof TABLES)[number];
export type Log = 'classes' | 'threads' | 'inputs' | 'sources' | 'files';

export const HEADER_ID = 0;
export const HEAD_ID = 1;

export const STREAMS = ['path', 'events', 'effects'] as const;

export function streamId(chunk: number, stream: number): number {
  return chunk * STREAMS.length + stream;
}

/** More than PAGE_COUNT. */
export const PAGE_IDS_PER_KEYFRAME = 1 << 17;

export function pageId(keyframe: number, page: number): number {
  return keyframe * PAGE_IDS_PER_KEYFRAME + page;
}

export interface Row {
  readonly table: Table;
  readonly id: number;
  readonly checksum: Uint8Array;
  readonly data: Uint8Array;
}

/** Written once. */
export interface Header {
  readonly spec: RunSpec;
  readonly vmBuild: string;
  /** An ISO time. */
  readonly recordedAt: string;
}

/** Replaced in the transaction that adds a chunk, so it describes only whole chunks. */
export interface Head {
  /** The chunk at whose keyframe replay starts: the launch, 0, unless a window dropped chunks. */
  readonly origin: number;
  readonly lastChunk: number;
  /** The first and last position that the trace offers. */
  readonly firstStep: number;
  readonly steps: number;
  /** See digest.ts. */
  readonly digest: string;
  readonly inputsDigest: string;
  readonly rows: Readonly<Record<Log, number>>;
  /** Absent while the run goes on, and if the recorder was killed. */
  readonly outcome?: Outcome;
}

export interface ChunkInfo {
  readonly index: number;
  readonly start: number;
  readonly end: number;
  /** The last chunk up to this one that has a keyframe. A keyframe is named by the chunk at whose end it stands. */
  readonly keyframe: number;
  readonly throwCount: number;
  readonly outputCount: number;
  /** Of the run up to its end. */
  readonly digest: string;
}

/** A class file or source text: bytes of a row in `files`. */
export type FileSlice = readonly [row: number, offset: number, length: number];

export interface Source {
  /** The class's package folder and `SourceFile`, such as `a/b/Outer.java`. */
  readonly name: string;
  /** Where it was found when the run was recorded. Never read it from there: a trace is untrusted. */
  readonly path: string;
  /** Its lines end in `\n`. */
  readonly text: string;
}

export interface SourceEntry extends Omit<Source, 'text'> {
  readonly file: FileSlice;
}
