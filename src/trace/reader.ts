import { PAGE_SIZE } from '../layout/address-space.js';
import type { ClassLayout } from '../layout/class-layout.js';
import { UserError } from '../support/errors.js';
import { RecentCache } from '../support/recent-cache.js';
import { CLASS_ROW, unpackClasses, type ClassEntry } from './classes.js';
import type { ChunkStreams, ChunkSummary, Input, Outcome, Output, RunSpec, ThreadEvent, Throw } from './model.js';
import { holderOf, isOrdered, pagesIn, ZERO_PAGE, type PageTable } from './page-table.js';
import { DamagedTrace, RowReader } from './row-reader.js';
import * as schema from './schema.js';
import type { ChunkInfo, FileSlice, Head, Log, Source, SourceEntry, Table } from './schema.js';
import * as shapes from './shapes.js';

/**
 * A trace file, as it was when it was opened. Everything is read when first asked for, and checked: any method may
 * throw a UserError that names the damage.
 *
 * Chunks have consecutive indexes. A keyframe is named by the index of the chunk at whose end it stands. Chunk
 * `firstChunk - 1` offers only that keyframe: it is the launch, or the last chunk that a window dropped.
 */
export class TraceReader {
  readonly format = schema.FORMAT_VERSION;
  readonly spec: RunSpec;
  readonly vmBuild: string;
  /** An ISO time. */
  readonly recordedAt: string;
  /** Absent while the run goes on, and if its recorder was killed. */
  readonly outcome?: Outcome;
  /** Whether the program ran to its exit or into a deadlock. */
  readonly complete: boolean;
  readonly digest: string;
  readonly inputsDigest: string;
  /** The first position: 0 unless this is a window. It may lie well after the start of `firstChunk`. */
  readonly firstStep: number;
  /** The last position, and so the number of steps that the run took. */
  readonly steps: number;
  readonly firstChunk: number;
  /** `firstChunk - 1` if no step was recorded. */
  readonly lastChunk: number;

  private readonly logs: Head['rows'];
  private readonly chunks = new RecentCache<number, ChunkInfo>(4096);
  private readonly keyframes = new RecentCache<number, PageTable>(4);
  private readonly files = new RecentCache<number, Uint8Array>(64);
  private classes?: Map<number, ClassEntry>;
  private sources?: Map<string, SourceEntry>;

  static open(path: string): TraceReader {
    const rows = new RowReader(path);
    try {
      return new TraceReader(path, rows);
    } catch (error) {
      rows.close();
      throw error;
    }
  }

  private constructor(
    readonly path: string,
    private readonly rows: RowReader,
  ) {
    const header = rows.value('meta', schema.HEADER_ID, shapes.HEADER);
    const head = rows.value('meta', schema.HEAD_ID, shapes.HEAD);
    // While a recorder is at work, a lasting lock would stall it.
    if (head.outcome) rows.pin();
    this.spec = header.spec;
    this.vmBuild = header.vmBuild;
    this.recordedAt = header.recordedAt;
    this.outcome = head.outcome;
    this.complete = head.outcome?.reason === 'exit' || head.outcome?.reason === 'deadlock';
    this.digest = head.digest;
    this.inputsDigest = head.inputsDigest;
    this.firstStep = head.firstStep;
    this.steps = head.steps;
    this.firstChunk = head.origin + 1;
    this.lastChunk = head.lastChunk;
    this.logs = head.rows;
    const origin = this.chunk(head.origin);
    const isOrdered = origin.end <= head.firstStep && head.firstStep <= head.steps && head.origin <= head.lastChunk;
    if (!isOrdered || this.chunk(head.lastChunk).end !== head.steps)
      throw this.damaged('its head contradicts its chunks');
  }

  /** For the replayer to throw when a chunk does not fit the state it has rebuilt. */
  damaged(reason: string): UserError {
    return new DamagedTrace(this.path, reason);
  }

  chunk(index: number): ChunkInfo {
    return this.chunks.get(index, () => {
      const chunk = this.inWindow(index, () => this.rows.value('chunks', index, shapes.CHUNK_INFO));
      const hasKeyframe = chunk.keyframe >= this.firstChunk - 1 && chunk.keyframe <= index;
      // An event holds its step in 31 bits.
      const isSpan = chunk.start <= chunk.end && chunk.end - chunk.start < 2 ** 31;
      if (chunk.index !== index || !hasKeyframe || !isSpan) throw this.damaged(`chunk ${index} is out of order`);
      return chunk;
    });
  }

  /** The chunk that runs step `position`; for the last position, the last chunk. */
  chunkAt(position: number): ChunkInfo {
    let low = Math.min(this.firstChunk, this.lastChunk);
    for (let high = this.lastChunk; low < high;) {
      const middle = Math.floor((low + high) / 2);
      if (this.chunk(middle).end > position) high = middle;
      else low = middle + 1;
    }
    return this.chunk(low);
  }

  /** The nearest keyframe from which replay reaches the start of a chunk: run chunks `keyframe + 1` onwards. */
  keyframeBefore(index: number): number {
    const previous = this.chunk(Math.max(index, this.firstChunk) - 1);
    if (previous.index < index && previous.end !== this.chunk(index).start) {
      throw this.damaged(`chunk ${index} does not start where the one before it ends`);
    }
    return previous.keyframe;
  }

  streams(index: number): ChunkStreams {
    const [path, events, effects] = schema.STREAMS.map((_, stream) =>
      this.inWindow(index - 1, () => this.rows.bytes('streams', schema.streamId(index, stream))),
    );
    return { path, events, effects };
  }

  summary(index: number): ChunkSummary {
    return this.partOf(index, 'summaries', shapes.SUMMARY);
  }

  throws(index: number): readonly Throw[] {
    return this.chunk(index).throwCount > 0 ? this.partOf(index, 'throws', shapes.THROWS) : [];
  }

  /** What the program wrote to stdout and stderr during a chunk. */
  output(index: number): readonly Output[] {
    return this.chunk(index).outputCount > 0 ? this.partOf(index, 'output', shapes.OUTPUT) : [];
  }

  /** The keyframe that last stored a page as of `keyframe`, or -1 if it is zero. Equal versions have equal bytes. */
  pageVersion(keyframe: number, number: number): number {
    return holderOf(this.keyframe(keyframe), number);
  }

  /** PAGE_SIZE bytes as they are at a keyframe; undefined if they are all zero. */
  page(keyframe: number, number: number): Uint8Array | undefined {
    const holder = this.pageVersion(keyframe, number);
    if (holder === ZERO_PAGE) return undefined;
    const page = this.inWindow(keyframe, () => this.rows.bytes('pages', schema.pageId(holder, number), PAGE_SIZE));
    if (page.length !== PAGE_SIZE) throw this.damaged(`page ${number} of keyframe ${holder} has the wrong size`);
    return page;
  }

  /** The ascending numbers of the pages that are not zero at a keyframe. */
  pageNumbers(keyframe: number): number[] {
    return pagesIn(this.keyframe(keyframe));
  }

  /** The pages that may differ between two keyframes, which may be given in either order. */
  changedPages(one: number, other: number): number[] {
    const [a, b] = [this.keyframe(one), this.keyframe(other)];
    const changed = pagesIn(a).filter((page) => holderOf(a, page) !== holderOf(b, page));
    return changed.concat(pagesIn(b).filter((page) => holderOf(a, page) === ZERO_PAGE));
  }

  /** Of every class of the run, in order of loading. */
  layouts(): ClassLayout[] {
    return Array.from(this.classEntries().values(), ({ layout }) => layout);
  }

  /** Undefined for an array or primitive type. */
  classBytes(classId: number): Uint8Array | undefined {
    const file = this.classEntries().get(classId)?.file;
    return file && file[2] > 0 ? this.file(file) : undefined;
  }

  /** Of the whole run, also before a window. */
  threadEvents(): ThreadEvent[] {
    return [...this.log('threads', shapes.THREAD_EVENTS)].flat();
  }

  /** All inputs of the run in order, a row at a time. */
  inputRows(): Iterable<Input[]> {
    return this.log('inputs', shapes.INPUTS);
  }

  sourceNames(): string[] {
    return [...this.sourceEntries().keys()];
  }

  /** `name` is the package folder and the `SourceFile` attribute: `a/b/Outer.java`. */
  source(name: string): Source | undefined {
    const entry = this.sourceEntries().get(name);
    return entry && { name, path: entry.path, text: Buffer.from(this.file(entry.file)).toString() };
  }

  /** Reads every row that the head leads to, and throws for the first that is damaged. */
  checkAll(): void {
    for (let index = this.firstChunk - 1; index <= this.lastChunk; index++) {
      const isOrigin = index < this.firstChunk;
      for (const page of this.chunk(index).keyframe === index ? this.pageNumbers(index) : []) {
        if (isOrigin || this.pageVersion(index, page) === index) this.page(index, page);
      }
      if (isOrigin) continue;
      this.keyframeBefore(index);
      this.streams(index);
      this.summary(index);
      this.throws(index);
      this.output(index);
    }
    for (const { id } of this.layouts()) this.classBytes(id);
    for (const name of this.sourceNames()) this.source(name);
    this.threadEvents();
  }

  close(): void {
    this.rows.close();
  }

  private partOf<T>(index: number, table: Table, shape: shapes.Shape<T>): T {
    return this.inWindow(index - 1, () => this.rows.value(table, index, shape));
  }

  /** A row that went missing is no damage if a recording's window has since moved past `keyframe`. */
  private inWindow<T>(keyframe: number, read: () => T): T {
    try {
      return read();
    } catch (error) {
      const origin = this.outcome ? 0 : this.rows.value('meta', schema.HEAD_ID, shapes.HEAD).origin;
      if (origin <= keyframe || origin < this.firstChunk) throw error;
      throw new UserError(`${this.path} is still being recorded, and has dropped these steps. Open it again.`);
    }
  }

  private keyframe(index: number): PageTable {
    return this.keyframes.get(index, () => {
      const table = this.inWindow(index, () => this.rows.value('keyframes', index, shapes.counts));
      if (!isOrdered(table)) throw this.damaged(`the page table of keyframe ${index} is out of order`);
      return table;
    });
  }

  private *log<T>(log: Log, shape: shapes.Shape<T>): Generator<T> {
    for (let id = 0; id < this.logs[log]; id++) yield this.rows.value(log, id, shape);
  }

  private classEntries(): Map<number, ClassEntry> {
    if (this.classes) return this.classes;
    const classes = new Map<number, ClassEntry>();
    [...this.log('classes', CLASS_ROW)].forEach((row, id) => {
      for (const entry of this.rows.parse('classes', id, () => unpackClasses(row))) classes.set(entry.layout.id, entry);
    });
    return (this.classes = classes);
  }

  private sourceEntries(): Map<string, SourceEntry> {
    return (this.sources ??= new Map(
      [...this.log('sources', shapes.SOURCES)].flat().map((entry) => [entry.name, entry]),
    ));
  }

  private file([row, offset, length]: FileSlice): Uint8Array {
    const bytes = this.files.get(row, () => this.rows.bytes('files', row));
    if (offset + length > bytes.length) throw this.damaged(`row ${row} of "files" is too short`);
    return bytes.subarray(offset, offset + length);
  }
}
