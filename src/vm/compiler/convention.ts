// How compiled methods are called, and what they call.
import { type Signature, Type } from './wasm.js';

/** The parameters of a compiled method, and then the locals that every one has. */
export enum Register {
  /** 0 to call it; else the number of the block at which to go on in a frame that exists. */
  entry,
  locals,
  /** Its frame record; the caller's, in a call. */
  frame,
  fuel,
  path,
  /** Where the interpreter takes over if a check fails: see `leaveCompiled` in core/compiled.as.ts. */
  checkpoint,
  scratch,
  /** An i64: what a callee gave. */
  outcome,
}

export const FIXED_LOCALS = [Type.i32, Type.i32, Type.i64];

const ints = (count: number): Type[] => Array.from({ length: count }, () => Type.i32);

/** Gives `path << 32 | fuel` when it has returned; else LEFT or DECLINED (core/engine.ts). */
export const METHOD_SIGNATURE: Signature = { parameters: ints(5), result: Type.i64 };

/** Exports of the core, in the order of their function indexes. */
export enum Import {
  leaveCompiled,
  callIntrinsic,
  refillSite,
  canStore,
  allocate,
  allocateArray,
  tryLock,
  tryUnlock,
  remainderOf,
}

export const IMPORTS: ReadonlyMap<string, Signature> = new Map<keyof typeof Import, Signature>([
  ['leaveCompiled', { parameters: ints(5), result: Type.i64 }],
  ['callIntrinsic', { parameters: ints(4), result: Type.i32 }],
  ['refillSite', { parameters: ints(3), result: Type.i32 }],
  ['canStore', { parameters: ints(2), result: Type.i32 }],
  ['allocate', { parameters: ints(2), result: Type.i32 }],
  ['allocateArray', { parameters: ints(3), result: Type.i32 }],
  ['tryLock', { parameters: ints(1), result: Type.i32 }],
  ['tryUnlock', { parameters: ints(1), result: Type.i32 }],
  ['remainderOf', { parameters: [Type.f64, Type.f64], result: Type.f64 }],
]);
