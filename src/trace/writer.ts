import { lstatSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { vmBuild } from '../support/assets.js';
import { codeOf, messageOf, reasonOf, UserError } from '../support/errors.js';
import { isFile, statOf } from '../support/files.js';
import { formatSize } from '../support/text.js';
import { weightOf } from './bulk.js';
import { claimPath, type Claim } from './claim.js';
import type { Chunk, Outcome, RunSpec, TraceSink } from './model.js';
import type { Source } from './schema.js';
import { StoreThread } from './store-thread.js';
import { removeDraft, Store, type Addition, type StoreStatus } from './store.js';

export const DEFAULT_MAX_SIZE = 2 ** 32;

/** A run whose chunks weigh less than this starts no thread. */
const MAX_INLINE_WEIGHT = 1 << 19;

export interface WriterOptions {
  readonly path: string;
  readonly spec: RunSpec;
  /** The file never grows beyond this many bytes. */
  readonly maxSize?: number;
  /** A file at `path` is replaced once this many steps are stored; by default at the launch. */
  readonly replaceAt?: number;
  /** Asked for each chunk in turn: the first position that is still wanted. */
  keepFrom?(chunk: Chunk): number;
  /** Asked for each chunk in turn: source files to store with it. */
  sources?(chunk: Chunk): readonly Source[];
  /** After each chunk that is stored or refused. Once the status has a refusal, the run might as well stop. */
  onStatus?(status: StoreStatus): void;
}

export interface WrittenTrace extends StoreStatus {
  /** Absolute. Another name than was asked for, if a second recording had that. */
  readonly path: string;
}

/** Writes a run to a trace file. It touches nothing until the launch has succeeded. */
export class TraceWriter implements TraceSink {
  private base?: Uint8Array;
  private claim?: Claim;
  private store?: Store;
  private thread?: StoreThread;
  private status?: StoreStatus;
  private inlineWeight = 0;

  constructor(private readonly options: WriterOptions) {
    if (statOf(options.path)?.isFile() === false) {
      throw new UserError(`Cannot record to ${options.path}: it is not a regular file. Name a file with -o.`);
    }
  }

  begin(base: Uint8Array): void {
    this.base = base;
  }

  write(chunk: Chunk): Promise<void> | undefined {
    if (this.status?.refusal) return undefined;
    const { options } = this;
    const addition = { chunk, sources: options.sources?.(chunk) ?? [], keepFrom: options.keepFrom?.(chunk) ?? 0 };
    if (!this.store) {
      this.store = this.launch(addition);
    } else if (this.thread || (this.inlineWeight += weightOf(chunk)) > MAX_INLINE_WEIGHT) {
      this.thread ??= new StoreThread(this.store, (status) => this.report(status));
      return this.thread.add(addition);
    } else {
      this.store.addSome([addition]);
    }
    this.report(this.store.state.status);
    return undefined;
  }

  /** Call it once, however the run ended. Undefined if there never was a launch. */
  async finish(outcome: Outcome): Promise<WrittenTrace | undefined> {
    const { claim, store, thread } = this;
    if (!claim) return undefined;
    try {
      if (thread) {
        await thread.finish(outcome);
      } else if (store) {
        store.finish(outcome);
        this.status = store.state.status;
      }
      return this.status && { ...this.status, path: claim.path };
    } finally {
      removeDraft(claim.path);
      claim.release();
    }
  }

  /** Instead of `finish`, when the run ended in an error. */
  async abandon(error: unknown): Promise<void> {
    await this.finish({ reason: 'fault', steps: 0, message: messageOf(error), uncaught: [] });
  }

  private launch(addition: Addition): Store {
    const { path, spec, maxSize = DEFAULT_MAX_SIZE, replaceAt = 0 } = this.options;
    const cannot = (reason?: string): UserError =>
      new UserError(`Cannot write ${path}: ${reason}. Name another with -o.`);
    try {
      const isLink = isFile(path) && lstatSync(path).isSymbolicLink();
      this.claim = claimPath(isLink ? realpathSync(path) : resolve(path));
    } catch (error) {
      if (error instanceof UserError) throw error;
      throw cannot(codeOf(error) === 'SQLITE_CANTOPEN' ? 'its folder is not writable' : reasonOf(error));
    }
    const header = { spec, vmBuild: vmBuild(), recordedAt: new Date().toISOString() };
    const store = Store.create({ path: this.claim.path, maxSize, replaceAt }, header, this.base, addition);
    const { refusal } = store.state.status;
    if (refusal?.reason === 'size-limit') {
      throw new UserError(`${formatSize(maxSize)} cannot hold even the start of the run. Raise --max-size.`);
    }
    if (refusal) throw cannot(refusal.message);
    return store;
  }

  private report(status: StoreStatus): void {
    this.status = status;
    this.options.onStatus?.(status);
  }
}
