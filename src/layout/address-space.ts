// Also compiled as AssemblyScript, so it imports nothing.
//
// One linear memory holds all guest state. The VM and the replayer each have their own, and agree from GUEST_BASE up:
//
//   0            GUEST_BASE   HEAP_BASE      HEAP_END         METASPACE_START    MEMORY_SIZE
//   | engine's own | globals  | heap, grows → |     unused     | ← metaspace grows |
//
// Metaspace holds what the collector does not own: class records, statics, threads, stacks and native memory.

/**
 * Under 2 GiB, so that every address is a positive 32-bit integer, and by enough that V8 does not answer its allocation
 * with a full collection. Untouched pages cost nothing.
 */
export const MEMORY_SIZE = 0x7e000000;
export const GUEST_BASE = 0x10000000;

/** Keyframes are made of pages. Smaller ones would mean more rows, larger ones more clean bytes stored again. */
export const PAGE_SHIFT = 14;
export const PAGE_SIZE = 1 << PAGE_SHIFT;
export const PAGE_COUNT = MEMORY_SIZE >> PAGE_SHIFT;

export const HEAP_BASE = GUEST_BASE + PAGE_SIZE;

/** i64: the last allocation number handed out, shifted as in an object's header. */
export const LAST_OBJECT_ID = GUEST_BASE;
/** Objects are allocated by advancing SPAN_TOP towards SPAN_LIMIT. The bytes between them are zero. */
export const SPAN_TOP = GUEST_BASE + 8;
export const SPAN_LIMIT = GUEST_BASE + 12;
export const HEAP_END = GUEST_BASE + 16;
export const METASPACE_START = GUEST_BASE + 20;
/** The record of the thread that runs the next step. */
export const CURRENT_THREAD = GUEST_BASE + 24;
/** Head and tail of the list of live threads, oldest first. */
export const FIRST_THREAD = GUEST_BASE + 28;
export const LAST_THREAD = GUEST_BASE + 32;
/** From here to HEAP_BASE: globals that only the VM interprets. */
export const VM_GLOBALS = GUEST_BASE + 64;
