// Also compiled as AssemblyScript, so it imports nothing.

/** Methods that the core runs itself, because leaving it would cost more than they do. */
export enum Intrinsic {
  none = 0,
  /** Does nothing, and has no result. */
  fence = 1,
  /** Gives back the bits of its argument. */
  sameBits = 2,
  getClass = 3,
  identityHash = 4,
  currentThread = 5,
  arraycopy = 6,
  clone = 7,
  newArray = 8,
  isInstance = 9,
  isArray = 10,
  get8 = 11,
  getChar = 12,
  getShort = 13,
  get32 = 14,
  get64 = 15,
  put8 = 16,
  put16 = 17,
  put32 = 18,
  put64 = 19,
  compareAndSet32 = 20,
  compareAndSet64 = 21,
  sqrt = 22,
  floor = 23,
  ceil = 24,
  rint = 25,
}
