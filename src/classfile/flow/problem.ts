import type { MemberRef } from '../constant-pool.js';
import type { Type } from './types.js';

/** Why code is not valid. */
export interface Problem {
  /** As HotSpot's type checker words it. */
  message: string;
  /** As its older verifier does, which infers types. */
  legacy?: string;
  expected?: string;
  found?: string;
  /** HotSpot reports a few findings of its verifier as `ClassFormatError`. */
  isFormatError?: boolean;
  /** The stack map cannot even be parsed, which denies version 50 its second chance. */
  isFinal?: boolean;
}

/** Ends the analysis of a path. It is no `Error`, because it never leaves the analysis and needs no stack trace. */
export class Fault {
  constructor(
    readonly pc: number,
    readonly problem: Problem,
  ) {}
}

export const formatFault = (pc: number, message: string): Fault => new Fault(pc, { message, isFormatError: true });

/** A check that needs other classes. The analysis goes on as if it held, and the verifier settles it afterwards. */
export interface Assumption {
  pc: number;
  found: Type;
  expected: Type;
  message: string;
  legacy: string | undefined;
  /** If set, `found` need only be an `expected` when this is a protected member of a superclass in another package. */
  member?: MemberRef;
}
