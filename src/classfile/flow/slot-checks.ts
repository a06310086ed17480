import type { Code } from '../attributes.js';
import type { ClassFile, Member } from '../class-file.js';
import { Frame } from './frame.js';
import { type Assumption, Fault, type Problem } from './problem.js';
import { halfOf, isHalf, isReferenceType, isTwoSlot, Sort, sortOf, type Type, type TypeTable } from './types.js';

export type Declaration = Pick<Member, 'access' | 'name' | 'descriptor'>;

/** A method with what the analysis needs of its class, which may still be under construction. */
export interface Subject {
  owner: Pick<ClassFile, 'pool' | 'name' | 'superName' | 'interfaces'> & { fields: readonly Declaration[] };
  method: Declaration;
  code: Omit<Code, 'attributes'>;
}

export const BAD_OPERAND = 'Bad type on operand stack';
const UNDERFLOW = 'Operand stack underflow';
const LOCALS_OVERFLOW = 'Local variable table overflow';
export const expecting = (what: string): string => `Expecting to find ${what} on stack`;

/** Checked moves of types between the operand stack and the locals, which `Transfer` builds instructions from. */
export class SlotChecks {
  /** Where the analysis is. */
  pc = 0;
  /** The most operand slots seen so far. */
  deepest = 0;
  /** Set it to collect the checks that need other classes; they are skipped otherwise. */
  assumptions: Assumption[] | undefined;
  /** Whether to collect the same check again at each instruction that needs it. */
  repeatsAssumptions = false;
  protected frame = new Frame();
  /** The pairs of types in `assumptions`, which need settling only once. */
  private readonly assumed = new Set<number>();

  /** A `lenient` analysis carries on past faults, so that invalid code can still be written out and then explained. */
  constructor(
    readonly subject: Subject,
    readonly types: TypeTable,
    private readonly lenient = false,
  ) {}

  fault(problem: Problem): void {
    if (!this.lenient) throw new Fault(this.pc, problem);
  }

  require(found: Type, expected: Type, message: string, legacy?: string): void {
    const answer = this.types.isAssignable(found, expected);
    if (answer === false) this.mismatch(found, this.types.describe(expected), message, legacy);
    if (answer !== undefined || !this.assumptions) return;
    const pair = found * 2 ** 26 + expected;
    if (this.repeatsAssumptions || !this.assumed.has(pair))
      this.assumptions.push({ pc: this.pc, found, expected, message, legacy });
    this.assumed.add(pair);
  }

  protected mismatch(found: Type, expected: string, message: string, legacy?: string): void {
    this.fault({ message, legacy, expected, found: this.types.describe(found) });
  }

  protected push(type: Type): void {
    this.pushSlot(type);
    if (isTwoSlot(type)) this.pushSlot(halfOf(type));
  }

  private pushSlot(type: Type): void {
    const depth = this.frame.stack.push(type);
    if (depth > this.subject.code.maxStack)
      this.fault({ message: 'Operand stack overflow', legacy: 'Stack size too large' });
    if (depth > this.deepest) this.deepest = depth;
  }

  protected popSlot(): Type {
    const type = this.frame.stack.pop();
    if (type === undefined) this.fault({ message: UNDERFLOW, legacy: 'Unable to pop operand off an empty stack' });
    return type ?? Sort.top;
  }

  /** By a letter of the opcode table. */
  protected pop(letter: string, legacyName = 'object/array'): Type {
    if ((letter === 'J' || letter === 'D') && this.frame.stack.length === 1) {
      const expected = this.types.describe(this.types.of(letter));
      this.mismatch(this.frame.stack[0], expected, UNDERFLOW, expecting(expected));
    }
    if (letter !== 'A') return this.popAs(this.types.of(letter));
    const found = this.popSlot();
    if (!isReferenceType(found)) this.badOperand(found, 'reference', legacyName);
    return found;
  }

  protected popAs(expected: Type, legacy?: string, legacyName = 'object/array'): Type {
    let found = this.popSlot();
    if (isReferenceType(expected)) {
      if (found !== Sort.null && sortOf(found) !== Sort.object) {
        this.badOperand(found, this.types.describe(expected), legacyName);
      } else this.require(found, expected, BAD_OPERAND, legacy);
      return found;
    }
    if (sortOf(found) !== (isTwoSlot(expected) ? halfOf(expected) : sortOf(expected))) {
      this.badOperand(found, this.types.describe(expected));
    }
    if (isTwoSlot(expected)) found = this.popSlot();
    return found;
  }

  private badOperand(found: Type, expected: string, legacyName = expected): void {
    const whole = found === Sort.longHalf ? Sort.long : found === Sort.doubleHalf ? Sort.double : found;

    this.mismatch(whole, expected, BAD_OPERAND, expecting(legacyName));
  }

  protected local(slot: number, letter: string): Type {
    const found = this.frame.local(slot);
    const expected = letter === 'A' ? Sort.null : this.types.of(letter);
    if (letter === 'A' ? isReferenceType(found) : sortOf(found) === expected) return found;
    const twoSlot = isTwoSlot(expected);
    const register = twoSlot ? `register pair ${slot}/${slot + 1}` : `register ${slot}`;
    let message = slot >= this.subject.code.maxLocals ? LOCALS_OVERFLOW : 'Bad local variable type';
    if (twoSlot && slot + 1 >= this.frame.locals.length) message = 'get long/double overflows locals';
    const legacy =
      found === Sort.top && slot >= this.frame.locals.length
        ? `Accessing value from uninitialized ${register}`
        : `R${register.slice(1)} contains wrong type`;
    this.mismatch(found, letter === 'A' ? 'reference' : this.types.describe(expected), message, legacy);
    return expected;
  }

  protected store(slot: number, letter: string): void {
    const isAddress = letter === 'A' && sortOf(this.frame.stack.at(-1) ?? Sort.top) === Sort.returnAddress;
    let type = isAddress ? this.popSlot() : this.pop(letter);
    // Only after a fault that was let pass; it keeps the halves of longs and doubles in pairs.
    if (letter === 'A' ? isHalf(type) || isTwoSlot(type) : sortOf(type) !== this.types.of(letter)) {
      type = letter === 'A' ? Sort.null : this.types.of(letter);
    }
    if (slot + Number(isTwoSlot(type)) >= this.subject.code.maxLocals) this.fault({ message: LOCALS_OVERFLOW });
    this.frame.store(slot, type);
  }

  /** The `pop`, `dup` and `swap` family moves slots of any type, but must not part the halves of a long or double. */
  protected shuffle(pops: string, pushes: string): void {
    const slots: Type[] = [];
    // The instruction cuts the stack beneath all that it pops, and beneath the slots that it moves down.
    const cut = pops.indexOf(pushes[0]);
    for (let i = pops.length - 1; i >= 0; i--) {
      const type = (slots[i] = this.popSlot());
      if (type === Sort.top || (isHalf(type) && (i === 0 || i === cut))) {
        this.mismatch(type, 'a value of one slot', BAD_OPERAND, 'Attempt to split long or double on the stack');
      }
    }
    for (const letter of pushes) this.pushSlot(slots[pops.indexOf(letter)]);
  }
}
