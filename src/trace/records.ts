// Also compiled as AssemblyScript, so it imports nothing.
//
// The three byte streams of a chunk. All numbers are little-endian. What an opcode implies is not stored: given the
// state before a step, the replayer copies and computes as the JVMS says. It reads only what the VM *decided*.
//
// PATH holds, in order of execution:
//   a conditional jump    u8   1 if taken. The replayer checks it against the state it has rebuilt.
//   instanceof            u8   the result
//   any invoke            u32  the target's method id << CALL_FLAG_BITS | flags;
//                              then, with CALL_APPENDIX, a u32 reference that is pushed after the arguments
//
//   A call makes a frame whose locals start at the arguments that the call site's descriptor (and receiver) names,
//   and locks the receiver or the class's mirror if the target is synchronized. With CALL_LEAF the VM ran the target
//   itself and there is no frame: EFFECTS has a list for it, followed by the 0, 4 or 8 bytes of the result that the
//   call site's descriptor names, which replaces the arguments.
//
//   `new`, `newarray` and `anewarray` take their bytes from SPAN_TOP and their number from LAST_OBJECT_ID. A step that
//   the replayer performs never throws, blocks or runs out of room: those are events. `checkcast` is then a no-op.
//
// EVENTS holds a u32 for each time the VM took over: steps since the chunk's start << 1 | EVENT_IS_STEP. To apply one,
//   store the running thread's pc, frame and sp; apply the next list in EFFECTS; continue with CURRENT_THREAD.
//   Without EVENT_IS_STEP (linking, calling an initialiser, switching threads, collecting) it belongs to the step
//   before: position N is the state after every such event at N. With it (a throw, `multianewarray`, a native method
//   that calls or blocks) the list replaces instruction N. The plain events at a border may be in either chunk, and a
//   keyframe holds the state exactly between the two, so position N is always found in the chunk that runs step N.
//
//   An instruction that must first load or initialise a class is a step once, after that work. Every throw is a step:
//   a native method that throws after calling or blocking runs its invoke a second time.
//
// EFFECTS holds lists of writes to guest memory, each entry an Effect tag and its operands.

export const CALL_FLAG_BITS = 2;
export const CALL_APPENDIX = 1;
export const CALL_LEAF = 2;

export const EVENT_IS_STEP = 1;

export enum Effect {
  end = 0,
  /** u32 address, then a value of as many bytes as the tag says. */
  store1 = 1,
  store2 = 2,
  store4 = 4,
  store8 = 8,
  /** u32 address, u32 length, u32 source. The ranges may overlap. */
  copy = 3,
  /** u32 address, u32 length, u8 value. */
  fill = 5,
  /** u32 address, u32 length, the bytes. */
  bytes = 6,
}

/** The most steps in a chunk: about 10 ms of replay, the price of a seek. */
export const CHUNK_STEPS = 1 << 21;
