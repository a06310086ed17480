import type { ClassLayout } from '../layout/class-layout.js';

/** How a run was started: all that is needed, beside its inputs and its JDK, to run it again. */
export interface RunSpec {
  /** What to call the run, such as the main class. */
  readonly name: string;
  /** A binary name with dots. */
  readonly mainClass: string;
  /** With `-jar`: the jar that named it. */
  readonly jar?: string;
  /** As `java.class.path` has it, with wildcards expanded. */
  readonly classPath: readonly string[];
  readonly args: readonly string[];
  /** `NAME` or `NAME(DESCRIPTOR)`: run this method, not `main`, with `args` as its arguments. */
  readonly method?: string;
  /** From `-D`. */
  readonly properties: Readonly<Record<string, string>>;
  /** What the platform tells the JDK: `user.dir`, `user.home`, `os.name`, the locale and encodings. */
  readonly platform: Readonly<Record<string, string>>;
  /** Absent on the bare runtime. */
  readonly jdk?: { readonly home: string; readonly version: string; readonly identity: string };
  readonly assertions: boolean;
  /** From `-ea:` and `-da:`, in order: `+a.b...` enables them in a package and below, `-a.b.C` disables a class's. */
  readonly assertionRules?: readonly string[];
  /** From `--enable-preview`. */
  readonly enablePreview?: boolean;
  /** Packages, as `java.base/java.lang`, that are opened or exported to the class path. */
  readonly addOpens?: readonly string[];
  readonly addExports?: readonly string[];
  readonly verify: boolean;
  readonly maxHeap: number;
  readonly maxStack: number;
  readonly seed: number;
  /** `virtual`, `real` or an ISO time. */
  readonly clock: string;
  /** Changes that `resume` made, by ascending step. */
  readonly branches: readonly Branch[];
  /** Steps in a chunk, where not CHUNK_STEPS. */
  readonly chunkSteps?: number;
}

/** At position `step`, the run took a new seed or had values stored; from there it read the outside afresh. */
export interface Branch {
  readonly step: number;
  readonly seed?: number;
  readonly stores: readonly BranchStore[];
}

/** Stores little-endian `bytes`, or a reference to a new string. */
export type BranchStore = { readonly address: number } & ({ readonly bytes: number[] } | { readonly text: string });

export interface LoadedClass {
  readonly layout: ClassLayout;
  /** Its class file; absent for array and primitive types. */
  readonly bytes?: Uint8Array;
}

/** One answer from the outside world. */
export interface Input {
  /** What was asked, such as `read` or `getenv`. Running again must ask the same. */
  readonly call: string;
  /** Anything that MessagePack can hold. */
  readonly result: unknown;
}

export interface Output {
  /** The position just after the step that wrote it. */
  readonly step: number;
  readonly thread: number;
  readonly fd: 1 | 2;
  readonly bytes: Uint8Array;
}

export interface CodeLocation {
  readonly method: number;
  readonly pc: number;
  /** Frames on the thread's stack, this one included, counting host frames. */
  readonly depth: number;
}

export interface Throw {
  /** The step that threw. */
  readonly step: number;
  readonly thread: number;
  readonly classId: number;
  readonly objectId: number;
  /** Holds the exception before and after the step. */
  readonly address: number;
  readonly from: CodeLocation;
  /** The first handler that matches, absent if there is none. A host frame on the way throws it, or a wrapper, anew. */
  readonly handler?: CodeLocation;
}

export interface ThreadEvent {
  readonly kind: 'start' | 'end';
  /** The first position at which it has happened. */
  readonly step: number;
  readonly thread: number;
  readonly name: string;
  /** Started by the JDK for its own ends, such as the Reference Handler. */
  readonly system: boolean;
}

/** Lets a search skip a chunk without replaying it. */
export interface ChunkSummary {
  /** Ascending ids of the methods in which a step ran, or that were called. It may name a few more. */
  readonly methods: readonly number[];
  /** Ascending numbers of the pages in which a field, static or array element may have changed. */
  readonly pages: readonly number[];
  /** Pairs of position and thread id: that thread runs from there. The first is at the chunk's start. */
  readonly switches: readonly number[];
  readonly threads: readonly ThreadEvent[];
  readonly throwCount: number;
}

/** See records.ts. */
export interface ChunkStreams<Bytes = Uint8Array> {
  readonly path: Bytes;
  readonly events: Bytes;
  readonly effects: Bytes;
}

/** Pages of guest memory, by ascending number. */
export type Pages<Bytes = Uint8Array> = ReadonlyMap<number, Bytes>;

/** Steps `start` up to `end`, and all that came to be known during them. */
export interface Chunk<Bytes = Uint8Array> {
  readonly start: number;
  readonly end: number;
  readonly streams: ChunkStreams<Bytes>;
  readonly summary: ChunkSummary;
  readonly throws: readonly Throw[];
  readonly classes: readonly LoadedClass[];
  readonly inputs: readonly Input[];
  readonly output: readonly Output[];
  /** The pages changed since the last keyframe, as they are at position `end`. Not every chunk has one. */
  readonly keyframe?: Pages<Bytes>;
}

/** Why a run ended. */
export interface Outcome {
  readonly reason: 'exit' | 'deadlock' | 'max-steps' | 'interrupted' | 'size-limit' | 'fault';
  readonly steps: number;
  /** The program's exit status; absent unless it exited. */
  readonly exitCode?: number;
  /** The deadlock report, or what went wrong in the VM. */
  readonly message?: string;
  /** Exceptions that ended a thread, in order. `step` is the last throw of each. */
  readonly uncaught: readonly { readonly step: number; readonly thread: number; readonly exception: string }[];
}

/**
 * Receives a run as it happens. The first chunk is the launch, which takes no steps (`start` and `end` are 0): its
 * streams are empty, and its keyframe and classes add to those of the boot image.
 */
export interface TraceSink {
  /** Before the launch: the boot image, from `packBase`. A run without one starts from zeroed memory. */
  begin?(base: Uint8Array): void;
  /**
   * The streams and pages are views of the VM's memory, which it goes on changing. It first waits for the promise, so a
   * sink that falls behind can hold it back.
   */
  write(chunk: Chunk): void | Promise<void>;
}
