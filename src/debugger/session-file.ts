// What lasts from one command to the next. It is kept beside the trace, or in the user's cache if that cannot be.
import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { CacheShelf } from '../support/cache-shelf.js';
import { decodeText } from '../support/text.js';
import type { TraceReader } from '../trace/reader.js';
import { count, counts, flag, list, oneOf, optional, record, text } from '../trace/shapes.js';
import { type Anchor, type Breakpoint, BREAKPOINT_KINDS } from './breakpoints.js';

export interface Bookmark {
  readonly name: string;
  readonly step: number;
}

export interface SavedSession {
  /** Absent while the cursor is a new one. */
  readonly position?: number;
  /** Whether the cursor got there by stopping at an event. */
  readonly isAtEvent: boolean;
  readonly trail: number[];
  readonly bookmarks: readonly Bookmark[];
  readonly breakpoints: readonly Breakpoint[];
}

interface Stored extends SavedSession {
  /** Says which recording it is of: one made anew under the same name starts afresh. */
  readonly recording: string;
  readonly savedAt: number;
}

const ANCHOR = record<Anchor>({
  step: count,
  thread: optional(count),
  frame: count,
  life: optional(record({ from: optional(count), to: optional(count) })),
});

const STORED = record<Stored>({
  recording: text,
  savedAt: count,
  position: optional(count),
  isAtEvent: flag,
  trail: counts,
  bookmarks: list(record<Bookmark>({ name: text, step: count })),
  breakpoints: list(
    record<Breakpoint>({
      number: count,
      kind: oneOf(...BREAKPOINT_KINDS),
      target: text,
      anchor: optional(ANCHOR),
      condition: optional(text),
      log: optional(text),
      thread: optional(count),
      passes: optional(flag),
      isDisabled: optional(flag),
    }),
  ),
});

const SHELF_CAPACITY = 200;

export class SessionFile {
  private readonly path: string;
  private readonly recording: string;
  private readonly shelf = new CacheShelf('sessions', SHELF_CAPACITY);

  constructor(private readonly trace: TraceReader) {
    this.path = `${resolve(trace.path)}-session`;
    this.recording = `${trace.recordedAt} ${trace.digest}`;
  }

  /** Undefined if there is none for this recording, or it is damaged. */
  read(): SavedSession | undefined {
    const copies = [() => readFileSync(this.path), () => this.shelf.read(this.path)].flatMap(
      (read) => this.parse(read) ?? [],
    );
    return copies.sort((a, b) => b.savedAt - a.savedAt).at(0);
  }

  write(session: SavedSession): void {
    const bytes = Buffer.from(JSON.stringify({ recording: this.recording, savedAt: Date.now(), ...session }));
    const draft = `${this.path}.${process.pid}`;
    let isDrafted = false;
    try {
      writeFileSync(draft, bytes, { flag: 'wx' });
      isDrafted = true;
      renameSync(draft, this.path);
    } catch {
      if (isDrafted) rmSync(draft, { force: true });
      this.shelf.write(this.path, bytes);
    }
  }

  private parse(read: () => Uint8Array | undefined): Stored | undefined {
    const { firstStep, steps } = this.trace;
    try {
      const stored: unknown = JSON.parse(decodeText(read() ?? new Uint8Array()));
      const isOurs = STORED(stored) && stored.recording === this.recording;
      if (!isOurs) return undefined;
      const { position = firstStep } = stored;
      return position >= firstStep && position <= steps ? stored : undefined;
    } catch {
      return undefined;
    }
  }
}
