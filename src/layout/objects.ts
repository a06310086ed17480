// Also compiled as AssemblyScript, so it imports nothing.
//
// An object is 8-aligned and never moves. A reference is its 32-bit address; null is 0.
//
//   0  i64  allocation number << 24 | class id
//   8  i32  lock word: owner's thread slot << 14 | entry count; 0 when free
//  12       fields; or an array's length, with its elements from 16

export const CLASS_ID_BITS = 24;
export const CLASS_ID_MASK = (1 << CLASS_ID_BITS) - 1;

export const LOCK_WORD = 8;
export const LOCK_COUNT_BITS = 14;
export const LOCK_COUNT_MASK = (1 << LOCK_COUNT_BITS) - 1;

export const FIRST_FIELD = 12;
export const ARRAY_LENGTH = 12;
export const ARRAY_DATA = 16;
export const OBJECT_ALIGNMENT = 8;

// A primitive array's class id is its `newarray` type code (JVMS §6.5), whose low two bits are log2 of its element size.
export const BOOLEAN_ARRAY = 4;
export const BYTE_ARRAY = 8;
export const INT_ARRAY = 10;
export const LONG_ARRAY = 11;

// A class record, in metaspace.

/** Its java.lang.Class object. First, so that `ldc` reads a class and a dynamic constant alike: through the link. */
export const CLASS_MIRROR = 0;
export const CLASS_ID = 4;
/** Bytes in an instance, aligned. */
export const CLASS_INSTANCE_SIZE = 8;
/** The class id of its array type, or 0 while there is none. */
export const CLASS_ARRAY_CLASS = 12;
/** A ClassState. */
export const CLASS_STATE = 16;
/** The record of the thread that is initialising it. */
export const CLASS_INITIALIZER = 20;
/**
 * One i32 per constant pool entry, 0 until resolved; the statics follow. A link is, for
 * - a Class: the class record;
 * - a Fieldref: the offset in an instance, or a static's address;
 * - a String, MethodType or MethodHandle: the object;
 * - a Dynamic: the address of its value;
 * - anything else: the VM's own business.
 */
export const CLASS_LINKS = 24;

/** JVMS §5.5. */
export enum ClassState {
  loaded = 0,
  linked = 1,
  initializing = 2,
  initialized = 3,
  failed = 4,
}

/**
 * A Throwable's backtrace is an int[]: a flag, then a method id and a pc for each frame, innermost first. This flag says
 * that the innermost frame was hidden, and so cannot explain a null.
 */
export const BACKTRACE_HIDDEN_TOP = 1;
