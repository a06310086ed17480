// Also compiled as AssemblyScript, so it imports nothing.
//
// The guest globals that only the VM interprets, as offsets from VM_GLOBALS.

/** Identity hashes are mixed from an object's number and this; the boot's objects, from their number alone. */
export const HASH_SEED = 0;
export const BOOT_OBJECT_COUNT = 4;
export const LAST_THREAD_ID = 8;
export const STRING_TABLE = 12;
export const STRING_TABLE_CAPACITY = 16;
export const STRING_TABLE_COUNT = 20;
/** References that the collector cleared and the Reference Handler has not taken yet. */
export const PENDING_REFERENCES = 24;
export const BOOT_UNNAMED_MODULE = 28;
export const LAST_THREAD_SLOT = 32;
/** The records of ended threads, linked by THREAD_NEXT. */
export const UNUSED_THREADS = 36;
/** i64: java.lang.Thread counts its own ids here. */
export const NEXT_JAVA_THREAD_ID = 40;
/** The head of a list of freed metaspace blocks for each power of two. */
export const FREE_BLOCKS = 64;
