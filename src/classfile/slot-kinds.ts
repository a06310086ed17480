// Slots carry no type tags at run time. This tells the collector and the debugger what each one holds.
import { type Code, readCode } from './attributes.js';
import type { ClassFile, Member } from './class-file.js';
import type { ConstantPool } from './constant-pool.js';
import { parseMethodDescriptor, slotsOf } from './descriptors.js';
import { ClassFormatError } from './errors.js';
import { Dataflow, mergeVariants } from './flow/dataflow.js';
import type { Frame } from './flow/frame.js';
import { Fault } from './flow/problem.js';
import { Transfer } from './flow/transfer.js';
import { detailOf, Sort, sortOf, type Type, TypeTable } from './flow/types.js';
import type { Instruction } from './instructions.js';
import { Op } from './op.js';
import { OPCODES } from './opcodes.js';

export enum SlotKind {
  unusable,
  int,
  float,
  long,
  double,
  /** The slot after a long or double. */
  secondHalf,
  reference,
  returnAddress,
}

/** The state before an instruction. It is shared: do not change it. */
export interface FrameKinds {
  /** `maxLocals` of them. */
  readonly locals: readonly SlotKind[];
  /** From the bottom up. */
  readonly stack: readonly SlotKind[];
  /** For the locals and then the stack: `Z`, `B`, `C` or `S` where an int is known to have come from that type. */
  readonly intTypes: readonly (string | undefined)[];
}

/**
 * Reads a slot of the real frame as a return address, and gives the pc that it leads to: the one after its `jsr`.
 * Locals are numbered from 0 and operands from `maxLocals`. The slot may hold anything, and then any number will do.
 */
export type ReadSlot = (slot: number) => number;

/** In slots. */
export interface StackEffect {
  pops: number;
  pushes: number;
}

const ERASED = new TypeTable(true);

const KINDS: Partial<Record<Sort, SlotKind>> = {
  [Sort.int]: SlotKind.int,
  [Sort.float]: SlotKind.float,
  [Sort.long]: SlotKind.long,
  [Sort.double]: SlotKind.double,
  [Sort.longHalf]: SlotKind.secondHalf,
  [Sort.doubleHalf]: SlotKind.secondHalf,
  [Sort.null]: SlotKind.reference,
  [Sort.returnAddress]: SlotKind.returnAddress,
};

const kindOf = (type: Type): SlotKind => KINDS[sortOf(type)] ?? SlotKind.unusable;

/** How many operand slots an instruction pops and pushes. `dup` and its kin pop all that they rearrange. */
export function stackEffect(pool: ConstantPool, { op, index = 0, value = 0 }: Instruction): StackEffect {
  const { family, pops, pushes } = OPCODES[op];
  let popped = op === Op.multianewarray ? value : 0;
  let pushed = op === Op.ldc2_w ? 2 : 1;
  if (family === 'field') popped = pushed = slotsOf(pool.member(index).descriptor);
  else if (family === 'invoke') {
    const call = parseMethodDescriptor((op === Op.invokedynamic ? pool.dynamic(index) : pool.member(index)).descriptor);
    popped = call.slots;
    pushed = slotsOf(call.returns);
  }
  const count = (letters: string, variable: number): number =>
    [...letters].reduce((sum, letter) => sum + (letter === '*' ? variable : slotsOf(letter)), 0);
  return { pops: count(pops, popped), pushes: count(pushes, pushed) };
}

/** An instruction that names a pool entry of the wrong kind is one more fault, and no reason to give up the method. */
export class TolerantTransfer extends Transfer {
  override execute(instruction: Instruction, frame: Frame): void {
    try {
      super.execute(instruction, frame);
    } catch (error) {
      throw error instanceof ClassFormatError ? new Fault(instruction.pc, error) : error;
    }
  }
}

/** The kinds in one method. In unverifiable code they hold for a frame until it executes an instruction that `isFault`. */
export class SlotKinds {
  private readonly transfer: Transfer;
  private readonly flow: Dataflow;
  private readonly solved: boolean = true;
  private readonly faults = new Set<number>();
  private readonly known = new Map<number, FrameKinds | undefined>();

  constructor(
    file: ClassFile,
    method: Member,
    readonly code: Code,
  ) {
    this.transfer = new TolerantTransfer({ owner: file, method, code }, ERASED);
    this.flow = new Dataflow(this.transfer);
    try {
      this.flow.solve(({ pc }) => this.faults.add(pc));
    } catch (error) {
      if (!(error instanceof Fault || error instanceof ClassFormatError)) throw error;
      this.solved = false;
    }
  }

  /**
   * Undefined where that is unknown: inside an instruction, in dead code and past a fault. Within a subroutine the
   * answer depends on the caller; without `readSlot`, slots on which the callers differ are `unusable`.
   */
  at(pc: number, readSlot?: ReadSlot): FrameKinds | undefined {
    if (readSlot && this.flow.hasSubroutines) return this.compute(pc, readSlot);
    if (!this.known.has(pc)) this.known.set(pc, this.compute(pc));
    return this.known.get(pc);
  }

  /** Undefined if no well-formed instruction starts there. */
  effectAt(pc: number): StackEffect | undefined {
    const instruction = this.flow.instructions[pc];
    try {
      return instruction && stackEffect(this.transfer.subject.owner.pool, instruction);
    } catch (error) {
      if (error instanceof ClassFormatError) return undefined;
      throw error;
    }
  }

  /** Whether the instruction may find the wrong kinds, or lead nowhere. Never so in verified code. */
  isFault(pc: number): boolean {
    return !this.solved || this.faults.has(pc);
  }

  private compute(pc: number, readSlot?: ReadSlot): FrameKinds | undefined {
    if (!this.solved || !this.flow.instructions[pc]) return undefined;
    const { maxLocals } = this.code;
    const holds = (types: Type[], base: number): boolean =>
      !readSlot ||
      types.every((type, i) => sortOf(type) !== Sort.returnAddress || readSlot(base + i) === detailOf(type));
    // A stale address can make several variants fit. They agree on every slot that the code can still use.
    const fitting = this.variantsAt(pc).filter(({ locals, stack }) => holds(locals, 0) && holds(stack, maxLocals));
    if (fitting.length === 0) return undefined;
    const frame = mergeVariants(fitting, ERASED);
    const locals = Array.from({ length: maxLocals }, (_, slot) => frame.local(slot));
    const intTypes = [...locals, ...frame.stack].map((type) =>
      sortOf(type) === Sort.int && type !== Sort.int ? String.fromCharCode(detailOf(type)) : undefined,
    );
    return { locals: locals.map(kindOf), stack: frame.stack.map(kindOf), intTypes };
  }

  private variantsAt(pc: number): Frame[] {
    let join = pc;
    while (!this.flow.isJoin(join)) join--;
    const block = this.flow.blockAt(join);
    const before = block.filter((instruction) => instruction.pc < pc);
    if (before.length === block.length) return [];
    return this.flow.framesAt(join).flatMap((start) => {
      const frame = start.copy();
      try {
        for (const instruction of before) this.transfer.execute(instruction, frame);
      } catch (error) {
        if (error instanceof Fault) return [];
        throw error;
      }
      return [frame];
    });
  }
}

const analysed = new WeakMap<Member, SlotKinds | undefined>();

/** Analyses a method on first use. Undefined if it has no code. */
export function slotKinds(file: ClassFile, method: Member): SlotKinds | undefined {
  if (!analysed.has(method)) {
    const code = readCode(file, method);
    analysed.set(method, code && new SlotKinds(file, method, code));
  }
  return analysed.get(method);
}
