// Also compiled as AssemblyScript, so it imports nothing.
//
// The VM's own part of the linear memory, below GUEST_BASE. None of it is recorded, and nothing in it may change what
// a run does: it holds buffers, and caches of what the guest state and the class files imply.

/** The first 64 KiB hold AssemblyScript's constant tables. */
export const ENGINE_BASE = 0x10000;

// The running thread's registers, while the core runs. Outside it they are in the thread's record.

/** The address of the next cell. */
export const PC = ENGINE_BASE;
export const SP = ENGINE_BASE + 4;
export const LOCALS = ENGINE_BASE + 8;
export const FRAME = ENGINE_BASE + 12;
/** The thread's slot, shifted as in a lock word. */
export const OWNER = ENGINE_BASE + 16;
/** Steps that the core may still take. */
export const FUEL = ENGINE_BASE + 20;
/** What the Exit says they are. */
export const DETAIL = ENGINE_BASE + 24;
export const SECOND_DETAIL = ENGINE_BASE + 28;

export const PATH_TOP = ENGINE_BASE + 32;
export const EFFECTS_TOP = ENGINE_BASE + 36;
export const CODE_TOP = ENGINE_BASE + 40;
export const ROOT_SLOTS_TOP = ENGINE_BASE + 44;
export const PINNED_TOP = ENGINE_BASE + 48;
export const DISCOVERED_TOP = ENGINE_BASE + 52;
export const LIVE_BYTES = ENGINE_BASE + 56;
/** The part of FUEL that the interpreter must leave. */
export const FUEL_RESERVE = ENGINE_BASE + 60;

// Offsets of the JDK's fields that the core reads.
export const HANDLE_FORM_OFFSET = ENGINE_BASE + 64;
export const FORM_ENTRY_OFFSET = ENGINE_BASE + 68;
export const MEMBER_TARGET_OFFSET = ENGINE_BASE + 72;
export const MIRROR_CLASS_OFFSET = ENGINE_BASE + 76;
export const REFERENT_OFFSET = ENGINE_BASE + 80;

/** A compiled method declines a call from a frame below this. */
export const FRAME_FLOOR = ENGINE_BASE + 84;

/** The code of every host frame: one cell that leaves the core. */
export const HOST_FRAME_CODE = ENGINE_BASE + 128;
export const REGISTERS_END = ENGINE_BASE + 256;

/** A byte for each page of memory, set when the page is written. */
export const DIRTY_PAGES = 0x20000;

/**
 * Remembers, for a class id and a key, a non-zero answer: the method that a virtual call selects (the key is the
 * resolved method's id), or a Subtype (the key is minus the other class's id). An entry may be in either of two
 * neighbouring places; the host refills on a miss.
 */
export const TYPE_CACHE = 0x40000;
export const TYPE_CACHE_BITS = 16;
export const TYPE_CACHE_ENTRY_SIZE = 12;
export const TYPE_CACHE_MULTIPLIER = 0x61c88647;

export enum Subtype {
  yes = 1,
  no = 2,
}

export const MAX_METHODS = 1 << 20;
/** A byte for each method, set when it is called or returned to. */
export const METHODS_RUN = 0x100000;

export const MAX_CLASSES = 1 << 17;
export const CLASS_TABLE = 0x200000;
export const CLASS_ENTRY_SHIFT = 4;
export const CLASS_RECORD = 0;
/** An array type's component class id; else 0. */
export const CLASS_COMPONENT = 4;
/** The address of the zero-terminated offsets of an instance's reference fields. */
export const CLASS_REFERENCES = 8;
/** u8: a Shape. */
export const CLASS_SHAPE = 12;
/** u8: log2 of an array type's element size. */
export const CLASS_ELEMENT_SHIFT = 13;
/** u8: 1 if it implements Cloneable. */
export const CLASS_CLONEABLE = 14;
/** u8: a Kind. */
export const CLASS_KIND = 15;

export enum Kind {
  other = 0,
  interfaceType = 1,
  primitive = 2,
}

export enum Shape {
  instance = 0,
  /** A java.lang.ref.Reference, whose referent is not among its CLASS_REFERENCES. */
  reference = 1,
  primitiveArray = 2,
  referenceArray = 3,
}

export const METHOD_TABLE = 0x400000;
export const METHOD_ENTRY_SHIFT = 5;
/** u8: an Entry. */
export const METHOD_ENTRY = 0;
/** u8: an Intrinsic. */
export const METHOD_INTRINSIC = 1;
/** u8 */
export const METHOD_RESULT_SIZE = 2;
export const METHOD_CODE = 4;
export const METHOD_LOCALS_SIZE = 8;
/** Bytes of stack that a call needs from the arguments on: locals, operands and the frame record. */
export const METHOD_STACK_SIZE = 12;
/** For a static synchronized method, its class's mirror. */
export const METHOD_MIRROR = 16;
/** Steps that the interpreter will still spend in it before telling the host that it is hot. */
export const METHOD_PATIENCE = 20;
/** Its function's place in the table, or 0. */
export const METHOD_COMPILED = 24;
/** The address of an i32 for each pc: the number of the compiled block that starts there, or 0. */
export const METHOD_BLOCKS = 28;

// What a compiled method gives when it has not returned.

/** The registers say where the interpreter goes on. */
export const LEFT = -1;
/** The call was not made. */
export const DECLINED = -2;

// A checkpoint is a pc, the steps from there to its block's end, and the depth of the operand stack, in one i32.
export const CHECKPOINT_FUEL_SHIFT = 16;
export const MOST_BLOCK_STEPS = 0xff;
export const CHECKPOINT_DEPTH_SHIFT = 24;
export const MOST_STACK_DEPTH = 0xff;

/** How a method is called. */
export enum Entry {
  /** The host has not looked at it yet. */
  unprepared = 0,
  bytecode = 1,
  synchronized = 2,
  /** By the host, unless it is an intrinsic that can do without. */
  native = 3,
  /** The rest forward to the target of a method handle or a trailing MemberName. */
  invokeBasic = 4,
  linkToStatic = 5,
  linkToSpecial = 6,
  linkToVirtual = 7,
}

/** Eight bytes for each step of a chunk, the most that one can record. */
export const PATH = 0x2400000;
export const EFFECTS = 0x3500000;
export const EFFECTS_END = 0x3900000;
/** The addresses of static reference fields. */
export const ROOT_SLOTS = 0x3900000;
/** Objects that are never collected: mirrors, loaders, interned strings and constants. */
export const PINNED = 0x4000000;
/** Cells, and other things that are written once. */
export const CODE = 0x6000000;
export const CODE_END = 0xb000000;
/** A bit for each 8 bytes of memory. */
export const MARK_BITS = 0xb000000;
export const MARK_STACK = 0xd000000;
export const MARK_STACK_END = 0xf000000;
/** The java.lang.ref.Reference objects that marking met. */
export const DISCOVERED = 0xf000000;
export const DISCOVERED_END = 0x10000000;

/** Where a call's cell has the bytes of its arguments (u16) and of its result (u8). OPERAND is the resolved method. */
export const CALL_ARGUMENTS_SIZE = 8;
export const CALL_RESULT_SIZE = 10;

/** The VM's own cells, from FIRST_ENGINE_CELL. */
export enum VmCell {
  host_return = 202,
  /** OPERAND is the address of three i32: a method id, the appendix to pass it or null, and 1 if there is a receiver. */
  invoke_with_appendix = 203,
}

/** Why the core returned. But for the first two, the instruction at PC has not run. */
export enum Exit {
  outOfFuel = 0,
  /** A method returned into a host frame. */
  hostReturn = 1,
  link = 2,
  /** DETAIL is the method. */
  prepare = 3,
  native = 4,
  /** DETAIL is a class id and SECOND_DETAIL a key that TYPE_CACHE lacks. */
  typeCacheMiss = 5,
  /** DETAIL is the bytes wanted, or -1 for more than memory holds. */
  allocate = 6,
  /** DETAIL is the bytes wanted above the stack pointer. */
  stackFull = 7,
  /** DETAIL is the object, and SECOND_DETAIL the id of the synchronized method that needs it, or 0. */
  monitorEnter = 8,
  illegalMonitorState = 9,
  athrow = 10,
  multianewarray = 11,
  nullPointer = 12,
  /** DETAIL is the index and SECOND_DETAIL the length. */
  indexOutOfBounds = 13,
  divideByZero = 14,
  negativeArraySize = 15,

  classCast = 16,
  arrayStore = 17,
  /** Never seen by the host: `frem` and `drem` need a call, which the inner loop does not make. */
  remainder = 18,
  effectsFull = 19,
  /** DETAIL is a method that has run out of patience. */
  hot = 20,
}
