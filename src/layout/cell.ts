// Also compiled as AssemblyScript, so it imports nothing.
//
// Both dispatch loops run pre-decoded code, which is theirs alone and never stored in a trace. Each byte of bytecode
// becomes one 4-byte word, so an instruction's cell is at `code + pc * CELL_SCALE`:
//
//   u8 operation | u8 bytes to the next cell | u16 SHORT | i32 OPERAND | i32 EXTRA
//
// An operation is an `Op`, or a `Cell` where one opcode has several forms. Short and wide forms are normalised away.

export const CELL_SCALE = 4;
export const CELL_LENGTH = 1;
/** The pc in a call; the local's byte offset in `load32` and its kin; the value in `push_small`. */
export const CELL_SHORT = 2;
export const CELL_OPERAND = 4;
export const CELL_EXTRA = 8;

/**
 * Operations that are not opcodes. They reuse the numbers of the short forms (`iconst_m1` to `aload_3`), which
 * never reach a loop, to keep its jump table dense.
 */
export enum Cell {
  /** The engine has not decoded or linked this cell yet. */
  pending = 2,
  /** A one-byte int constant or null, in SHORT. */
  push_small = 3,
  /** lconst, fconst and dconst, with the value in SHORT. */
  push_long = 4,
  push_float = 5,
  push_double = 6,
  /** An int's or float's bits in OPERAND. */
  push32 = 7,
  /** A long's or double's bits in OPERAND and EXTRA. */
  push64 = 8,
  /** The one-byte forms: the local's byte offset is in SHORT. */
  load32 = 9,
  load64 = 10,
  store32 = 11,
  store64 = 12,
  /** The longer forms: the offset is in OPERAND, the slot count in SHORT, and the length varies. */
  load_wide = 13,
  store_wide = 14,
  /** Narrows its int to the method's return type, whose descriptor letter is in SHORT, and returns it. */
  return_narrow = 15,
  /** A string, method type or method handle constant. */
  push_link = 16,
  /** A class or dynamic constant; SHORT is its slot count. */
  push_through_link = 17,

  // Field access by storage type. OPERAND is the link.
  getfield_i8 = 26,
  getfield_u16 = 27,
  getfield_i16 = 28,
  getfield_32 = 29,
  getfield_64 = 30,
  putfield_bool = 31,
  putfield_8 = 32,
  putfield_16 = 33,
  putfield_32 = 34,
  putfield_64 = 35,
  getstatic_i8 = 36,
  getstatic_u16 = 37,
  getstatic_i16 = 38,
  getstatic_32 = 39,
  getstatic_64 = 40,
  putstatic_bool = 41,
  putstatic_8 = 42,
  putstatic_16 = 43,
  putstatic_32 = 44,
  putstatic_64 = 45,
}

/** Numbers from here up are each engine's to define. */
export const FIRST_ENGINE_CELL = 202;
