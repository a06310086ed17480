// Also compiled as AssemblyScript, so it imports nothing.
//
// A thread's stack is one block of metaspace, which the VM replaces by a larger one when it is full:
//
//   STACK_BASE                                SP          FRAME               STACK_END
//   | locals | operands | locals | operands → |    free    | ← innermost … outermost |
//
// A slot is 4 bytes with no type tag; a long or double is one little-endian value across two. A call's arguments stay
// where they are and become the callee's first locals. Other locals hold garbage until they are stored.

export const SLOT_SIZE = 4;
export const LARGEST_STACK = 1 << 28;

// A thread record, in metaspace.

/** Numbered from 1 in order of starting, and never reused. */
export const THREAD_ID = 0;
/** Stands for the thread in lock words. Reused after it ends. */
export const THREAD_SLOT = 4;
/** Its java.lang.Thread; null on the bare runtime. */
export const THREAD_OBJECT = 8;
/** A ThreadStatus. */
export const THREAD_STATUS = 12;
/** The object whose monitor it is entering or waiting on. */
export const THREAD_MONITOR = 16;
export const THREAD_STACK_BASE = 20;
export const THREAD_STACK_END = 24;
/** Its innermost frame record; STACK_END when it has none. */
export const THREAD_FRAME = 28;
/** The first free slot of the innermost operand stack. */
export const THREAD_SP = 32;
export const THREAD_NEXT = 36;
export const THREAD_PREVIOUS = 40;
/** What `Thread.currentThread()` answers. */
export const THREAD_CURRENT_OBJECT = 44;
export const THREAD_SIZE = 64;

export enum ThreadStatus {
  runnable = 0,
  /** To enter THREAD_MONITOR. */
  blocked = 1,
  /** In `Object.wait` on THREAD_MONITOR. */
  waiting = 2,
  parked = 3,
  sleeping = 4,
  /** For the VM: another thread's class initialisation, pending references, or input. */
  internal = 5,
}

// A frame record. A host frame stands for work of the VM's that calls Java code or blocks: it has no bytecode, its
// pc is 0, and what it calls returns onto its operand stack. No step runs in one.

/** A method id. In a host frame it is that of a method the VM implements, or 0 for linking, launching and the like. */
export const FRAME_METHOD = 0;
/** The next instruction in the innermost frame; in the others, the one that is not finished. */
export const FRAME_PC = 4;
/** The address of local 0. The operand stack starts `max_locals` slots later, and ends at the next frame's locals. */
export const FRAME_LOCALS = 8;
/** The object that a synchronized method locked, else 0. HOST_FRAME in a host frame. */
export const FRAME_MONITOR = 12;
export const FRAME_SIZE = 16;
export const HOST_FRAME = 1;
