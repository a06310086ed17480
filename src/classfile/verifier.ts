// The bytecode verifier (JVMS §4.10). Each method is analysed in one go, with every check that needs another class
// taken on trust and noted. Those are then settled in order, so its classes are asked for in the order that HotSpot
// loads them, and the analysis itself need not be able to pause.
import { type Code, readCode } from './attributes.js';
import { type ClassFile, type Member, STACK_MAP_VERSION } from './class-file.js';
import { ClassFormatError } from './errors.js';
import { Dataflow, decodeByPc } from './flow/dataflow.js';
import { type Assumption, Fault } from './flow/problem.js';
import { Transfer } from './flow/transfer.js';
import { TypeTable } from './flow/types.js';
import { mnemonicAt } from './instructions.js';
import { TolerantTransfer } from './slot-kinds.js';
import { type Asking, type ClassFacts, Hierarchy } from './verify/hierarchy.js';
import { inferTypes } from './verify/inference.js';
import { checkStatically } from './verify/operands.js';
import { checkTypes } from './verify/type-checking.js';

export { checkFormat } from './verify/format.js';
export { type Asking, type ClassFacts, factsOf } from './verify/hierarchy.js';

export interface VerifyFailure {
  /** What `java` throws. It finds faults in a method's tables only while verifying, but calls them format errors. */
  javaClass: 'java/lang/VerifyError' | 'java/lang/ClassFormatError';
  /** The first line of HotSpot's message. */
  message: string;
  /** For version 50, what inference then found. The place and the types below belong to this. */
  reason?: string;
  className: string;
  method: string;
  descriptor: string;
  pc: number;
  instruction: string;
  expected?: string;
  found?: string;
}

/** The class must have passed `checkFormat`. A class that cannot be loaded is the caller's to report. */
export function* verifyClass(file: ClassFile): Asking<VerifyFailure | undefined> {
  const types = new TypeTable();
  const hierarchy = new Hierarchy(file, types);
  let isFinal: boolean | undefined;

  function* verifyBy(analyse: typeof checkTypes): Asking<VerifyFailure | undefined> {
    const inferred = analyse === inferTypes;
    for (const method of file.methods) {
      const code = readCode(file, method);
      if (!code) continue;
      const transfer = new Transfer({ owner: file, method, code }, types);
      const assumptions: Assumption[] = (transfer.assumptions = []);
      let fault = faultOf(() => analyse(file, code, transfer));
      for (const assumption of assumptions) {
        if (yield* hierarchy.holds(assumption, inferred)) continue;
        fault = faultFrom(assumption, types);
        break;
      }
      isFinal = fault?.problem.isFinal;
      if (fault) return failureOf(file, method, code, fault, inferred);
    }
    return undefined;
  }

  if (file.major < STACK_MAP_VERSION) return yield* verifyBy(inferTypes);
  const failure = yield* verifyBy(checkTypes);
  if (!failure || file.major > STACK_MAP_VERSION || isFinal) return failure;
  // Tools were slow to learn stack maps, so in their first version inference decides. HotSpot keeps the first message.
  const second = yield* verifyBy(inferTypes);
  return second && { ...second, message: failure.message, reason: second.message };
}

export function verifyClassSync(file: ClassFile, load: (name: string) => ClassFacts): VerifyFailure | undefined {
  const verifying = verifyClass(file);
  let step = verifying.next();
  while (!step.done) step = verifying.next(load(step.value));
  return step.value;
}

/**
 * Only the static constraints (JVMS §4.9.1), which `verifyClass` includes. Code that passes can be decoded safely
 * without being verified: its operands, locals, jumps and handlers are all in range.
 */
export function checkStaticConstraints(file: ClassFile): VerifyFailure | undefined {
  for (const method of file.methods) {
    const code = readCode(file, method);
    const fault = code && faultOf(() => checkStatically(file, code, decodeByPc(code.bytes)));
    if (fault) return failureOf(file, method, code, fault, false);
  }
  return undefined;
}

/** An instruction that would do harm if it ran, unless what it assumes about other classes `holds`. */
export interface Hazard {
  readonly method: Member;
  readonly failure: VerifyFailure;
  readonly holds?: () => Asking<boolean>;
}

/** For code that is to run unverified: every instruction that inference objects to, where `verifyClass` gives the first. */
export function hazardsOf(file: ClassFile): Hazard[] {
  const types = new TypeTable();
  const hierarchy = new Hierarchy(file, types);
  return file.methods.flatMap((method) => {
    const code = readCode(file, method);
    if (!code) return [];
    const hazards: Hazard[] = [];
    const add = (fault: Fault, holds?: Hazard['holds']): void =>
      void hazards.push({ method, failure: failureOf(file, method, code, fault, false), holds });
    const transfer = new TolerantTransfer({ owner: file, method, code }, types);
    const assumptions: Assumption[] = (transfer.assumptions = []);
    transfer.repeatsAssumptions = true;
    const fatal = faultOf(() => new Dataflow(transfer).solve(add));
    if (fatal) add(new Fault(0, fatal.problem));
    for (const assumption of assumptions.filter(({ member }) => !member)) {
      add(faultFrom(assumption, types), () => hierarchy.holds(assumption, false));
    }
    return hazards;
  });
}

function faultFrom({ pc, message, legacy, expected, found }: Assumption, types: TypeTable): Fault {
  return new Fault(pc, { message, legacy, expected: types.describe(expected), found: types.describe(found) });
}

/** A message for a thrown `VerifyError`: HotSpot's first line, then where and why. */
export function explainFailure(failure: VerifyFailure): string {
  const { message, reason, className, method, descriptor, pc, instruction, expected, found } = failure;
  const lines = [message, `  at ${className}.${method}${descriptor} @${pc}: ${instruction}`];
  if (reason) lines.push(`  reason: ${reason}`);
  if (expected) lines.push(`  expected: ${expected}`);
  if (found) lines.push(`  found: ${found}`);
  return lines.join('\n');
}

function faultOf(check: () => void): Fault | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    if (error instanceof Fault) return error;
    if (error instanceof ClassFormatError)
      return new Fault(0, { message: error.message, isFormatError: true, isFinal: true });
    throw error;
  }
}

function failureOf(
  file: ClassFile,
  { name, descriptor }: Member,
  code: Code,
  { pc, problem }: Fault,
  inferred: boolean,
): VerifyFailure {
  const { message, legacy = message, expected, found, isFormatError } = problem;
  return {
    javaClass: isFormatError ? 'java/lang/ClassFormatError' : 'java/lang/VerifyError',
    message: inferred ? `(class: ${file.name}, method: ${name} signature: ${descriptor}) ${legacy}` : message,
    className: file.name,
    method: name,
    descriptor,
    pc,
    instruction: mnemonicAt(code.bytes, pc),
    expected,
    found,
  };
}
