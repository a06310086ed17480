// The numbers of the Java Debug Wire Protocol, as far as they are used here.

export enum ErrorCode {
  none = 0,
  invalidThread = 10,
  invalidThreadGroup = 11,
  threadNotSuspended = 13,
  invalidObject = 20,
  invalidClass = 21,
  classNotPrepared = 22,
  invalidMethodId = 23,
  invalidLocation = 24,
  invalidFieldId = 25,
  invalidFrameId = 30,
  noMoreFrames = 31,
  opaqueFrame = 32,
  typeMismatch = 34,
  invalidSlot = 35,
  invalidModule = 42,
  notImplemented = 99,
  absentInformation = 101,
  invalidEventType = 102,
  illegalArgument = 103,
  outOfMemory = 110,
  internal = 113,
  invalidTag = 500,
  invalidIndex = 503,
  invalidLength = 504,
  invalidString = 506,
  invalidClassLoader = 507,
  invalidArray = 508,
  nativeMethod = 511,
  invalidCount = 512,
}

/** Becomes the error code of a reply. */
export class JdwpError extends Error {
  constructor(readonly code: ErrorCode) {
    super(ErrorCode[code]);
  }
}

export function refuse(code: ErrorCode): never {
  throw new JdwpError(code);
}

export enum EventKind {
  singleStep = 1,
  breakpoint = 2,
  exception = 4,
  threadStart = 6,
  threadDeath = 7,
  classPrepare = 8,
  classUnload = 9,
  fieldAccess = 20,
  fieldModification = 21,
  methodEntry = 40,
  methodExit = 41,
  methodExitWithReturnValue = 42,
  monitorContendedEnter = 43,
  monitorContendedEntered = 44,
  monitorWait = 45,
  monitorWaited = 46,
  vmStart = 90,
  vmDeath = 99,
}

export enum ModifierKind {
  count = 1,
  threadOnly = 3,
  classOnly = 4,
  classMatch = 5,
  classExclude = 6,
  locationOnly = 7,
  exceptionOnly = 8,
  fieldOnly = 9,
  step = 10,
  instanceOnly = 11,
  sourceNameMatch = 12,
  platformThreadsOnly = 13,
}

export enum SuspendPolicy {
  none = 0,
  eventThread = 1,
  all = 2,
}

export enum TypeTag {
  class = 1,
  interface = 2,
  array = 3,
}

export enum ClassStatus {
  verified = 1,
  prepared = 2,
  initialized = 4,
  error = 8,
}

export enum WireThreadStatus {
  /** The specification has no number for this. It is what HotSpot sends. */
  notStarted = -1,
  zombie = 0,
  running = 1,
  sleeping = 2,
  monitor = 3,
  wait = 4,
}

/** By their numbers. */
export const STEP_SIZES = ['instruction', 'line'] as const;
export const STEP_DEPTHS = ['into', 'over', 'out'] as const;

export const INVOKE_NONVIRTUAL = 2;
/** Added to the access flags of a synthetic field or method. */
export const SYNTHETIC_BITS = 0xf0000000;
