// Also compiled as AssemblyScript, so it imports nothing.
//
// The replayer's own memory, below GUEST_BASE: what the WebAssembly core and its host share.

/** The addresses of 32-bit variables. Below them is the AssemblyScript compiler's data. */
export enum Register {
  /** Steps done since the chunk's start. */
  step = 0x10000,
  /** The next unread byte of each stream, and the stream's end. Effects are seen through a window. */
  path = 0x10004,
  pathEnd = 0x10008,
  events = 0x1000c,
  eventsEnd = 0x10010,
  effects = 0x10014,
  effectsEnd = 0x10018,

  /** The end of the undo log. */
  undo = 0x1001c,
  /** Set when the log overflowed, so that no earlier position can be reached through it. */
  undoLost = 0x10020,

  /** A MarkMode. */
  markMode = 0x10024,
  /** Marks count only on the thread with this id (0 for any), in frames from one depth to another. */
  markThread = 0x10028,
  markMinDepth = 0x1002c,
  markMaxDepth = 0x10030,
  /** The last step that was found marked, or NO_STEP. Running on from there does not find it again. */
  markedStep = 0x10034,

  /** The number of ranges at WATCHES. */
  watchCount = 0x10038,
  /** Whether to report every effect, watched or not. */
  watchEffects = 0x1003c,
  /** While watching: where the last step ran. */
  siteThread = 0x10040,
  siteMethod = 0x10044,
  sitePc = 0x10048,
  siteDepth = 0x1004c,

  /** The innermost frame record, while the loop runs. */
  frame = 0x10050,
  /** Changes at each checkpoint. */
  epoch = 0x10054,
  /** The bytes at TAPE that the host has not read. */
  tapeSize = 0x10058,
}

export const NO_STEP = -1;

export enum MarkMode {
  ignore = 0,
  /** Count it at COUNTS and set `markedStep`. */
  note = 1,
  /** Note it, and return before it runs. */
  stop = 2,
  /** Note it, and write a record of it to TAPE. */
  tape = 3,
}

/** Pairs of start and end address. */
export const WATCHES = 0x20000;
export const MAX_WATCHES = 0x2000;

/** An Access for each page of the 32-bit address space, so that no address needs a range check. */
export const PAGE_ACCESS = 0x40000;
/** For each page, 1 if it may differ from the keyframe that it was loaded from. */
export const PAGE_DIRTY = 0x80000;

export enum Access {
  none = 0,
  /** Loaded, but clean or watched: a store must leave the loop first. */
  read = 1,
  write = 2,
}

export const EFFECTS_WINDOW = 0x100000;
export const EFFECTS_WINDOW_SIZE = 0x40000;

/** For each thread slot: the epoch in which its stack was last logged, and that stack's address. */
export const LOGGED_STACKS = 0x200000;

/** The undo log, a ring. This size holds a few million steps of ordinary code. */
export const UNDO_LOG = 0x1000000;
export const UNDO_LOG_SIZE = 0x1000000;
/** Steps between checkpoints. A step back replays at most these, in about 0.1 ms. */
export const CHECKPOINT_STEPS = 1 << 15;
/** The most that the loop logs between checkpoints, which it does unchecked: three entries for a new array. */
export const UNDO_MARGIN = CHECKPOINT_STEPS * 24;

/** A record for each method id. All zero until the host has prepared the method. */
export const METHODS = 0x2000000;
export const METHOD_SIZE = 16;
export const MAX_METHODS = 1 << 21;
/** The address of its cells. */
export const METHOD_CODE = 0;
/** The same, or 0 if it is synchronized. */
export const METHOD_ENTRY = 4;
/** `max_locals`, in bytes. */
export const METHOD_LOCALS = 8;
/** For a static method: its class record. */
export const METHOD_CLASS = 12;

/** Room for 8 MB of bytecode. When it is full, the host starts afresh. */
export const CODE = 0x4000000;
export const CODE_SIZE = 0x2000000;
/** At `cell + COUNTS`: a u32 of how often a marked cell was reached. */
export const COUNTS = CODE_SIZE;
/** At `cell + ORIGINALS`: the operation that a mark replaced. */
export const ORIGINALS = 2 * CODE_SIZE;

/** A chunk's path, then its events. */
export const STREAMS = 0xa000000;
export const STREAMS_SIZE = 0x4000000;

/** Room for the longest records of all the steps between two checkpoints. */
export const TAPE = 0xe000000;
export const TAPE_MOST_LOCALS = 248;

/** The words of a record, which is of the state before its step. */
export enum TapeWord {
  /** Since the chunk's start. */
  step = 0,
  method = 1,
  pc = 2,
  /** The address of its frame record. */
  frame = 3,
  /** The two topmost slots of the stack. */
  belowTop = 4,
  top = 5,
  /** Only for `iinc`: what it is about to store. */
  sum = 6,
  /** At pc 0 the locals follow, and so the arguments; elsewhere none do. */
  localCount = 7,
  locals = 8,
}

/**
 * The replayer's own operations, from FIRST_ENGINE_CELL. A link never changes once it is set, so the host copies what
 * it says into the cell when the instruction first runs:
 * - a constant becomes `push32` or `push64`, and a field instruction has the offset or address in OPERAND;
 * - `new` has the class id in OPERAND and the size in EXTRA, and `anewarray` the array's class id in OPERAND.
 */
export enum ReplayCell {
  /** Any invoke: OPERAND has the bytes of its arguments, EXTRA those of its result. */
  call = 202,
  marked = 203,
  /** The two-byte forms of `load_wide` and `store_wide`, which are common enough to be spared their tests. */
  load32_indexed = 204,
  load64_indexed = 205,
  store32_indexed = 206,
  store64_indexed = 207,
}

/** Ways in which a trace can contradict itself. */
export enum Damage {
  branch = 0,
  path = 1,
  events = 2,
  effects = 3,
  address = 4,
  frame = 5,
  instruction = 6,
}
