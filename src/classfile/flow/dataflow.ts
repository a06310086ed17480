// Infers the frame at every join of a method's control flow, by merging until nothing changes (JVMS §4.10.2).
//
// Subroutines are the hard part. A local that a subroutine leaves alone may hold a reference under one caller and an
// int under another, and it must come back to each caller as it was. So frames that hold different return addresses
// are never merged: each is a variant of its own, and `ret` simply jumps to the address in its variant. `ret` also
// forgets that address, which lets the variants join again. Code without `jsr` has one variant everywhere.
import { fallsThrough, type Instruction, instructionAt, isWellFormed } from '../instructions.js';
import { Op } from '../op.js';
import { Budget, TooComplex } from './budget.js';
import type { Frame } from './frame.js';
import { Fault } from './problem.js';
import type { Transfer } from './transfer.js';
import { detailOf, Sort, sortOf, type Type, type TypeTable } from './types.js';

export const isJsr = ({ op }: Instruction): boolean => op === Op.jsr || op === Op.jsr_w;

const NOWHERE: readonly number[] = [];

export function targetsOf({ target, cases }: Instruction): readonly number[] {
  return target === undefined ? NOWHERE : cases ? [target, ...cases.map((entry) => entry.target)] : [target];
}

/** Indexed by pc. It ends before the first malformed instruction. */
export function decodeByPc(bytes: Uint8Array): (Instruction | undefined)[] {
  const byPc = new Array<Instruction | undefined>(bytes.length);
  for (let pc = 0; pc < bytes.length && isWellFormed(bytes, pc);) pc += (byPc[pc] = instructionAt(bytes, pc)).length;
  return byPc;
}

/** Widens `into` to hold `from` too, and tells whether that changed it. The stacks must be equally deep. */
function mergeFrames(into: Frame, from: Frame, types: Pick<TypeTable, 'merge'>): boolean {
  let changed = from.thisUninitialized && !into.thisUninitialized;
  into.thisUninitialized ||= from.thisUninitialized;
  const mergeSlots = (slots: Type[], others: Type[]): void => {
    for (let i = 0; i < slots.length; i++) {
      if (slots[i] === others[i] || slots[i] === Sort.top) continue;
      const merged = types.merge(slots[i], others[i]);
      changed ||= merged !== slots[i];
      slots[i] = merged;
    }
  };
  if (into.locals.length > from.locals.length) {
    into.locals.length = from.locals.length;
    changed = true;
  }
  mergeSlots(into.locals, from.locals);
  mergeSlots(into.stack, from.stack);
  return changed;
}

/** What holds whoever called the subroutine. Two return addresses still make a return address. */
export function mergeVariants([first, ...others]: Frame[], types: TypeTable): Frame {
  const merge = (a: Type, b: Type): Type =>
    sortOf(a) === Sort.returnAddress && sortOf(b) === Sort.returnAddress ? a : types.merge(a, b);
  const merged = first.copy();
  for (const other of others) mergeFrames(merged, other, { merge });
  return merged;
}

export class Dataflow {
  readonly instructions: (Instruction | undefined)[];
  readonly hasSubroutines: boolean = false;
  /** The pcs that a jump or a handler names, reachable or not. */
  readonly targets = new Set<number>();
  /** Per join, its frames by the return addresses in them. */
  private readonly joins = new Map<number, Map<string, Frame>>();
  private readonly pending = new Set<Frame>();
  private readonly budget = new Budget();

  constructor(private readonly transfer: Transfer) {
    const { code } = transfer.subject;
    this.instructions = decodeByPc(code.bytes);
    const starts = [0];
    for (const instruction of this.instructions) {
      if (instruction?.target === undefined) continue;
      for (const target of targetsOf(instruction)) this.targets.add(target);
      if (!isJsr(instruction)) continue;
      this.hasSubroutines = true;
      starts.push(instruction.pc + instruction.length);
    }
    for (const { handler } of code.handlers) this.targets.add(handler);
    for (const pc of [...starts, ...this.targets].sort((a, b) => a - b)) {
      if (this.instructions[pc]) this.joins.set(pc, new Map());
    }
  }

  /** A `Fault` ends the whole analysis, unless there is an `onFault`: then only its path. `TooComplex` always does. */
  solve(onFault?: (fault: Fault) => void): void {
    this.flowTo(0, this.transfer.entryFrame());
    while (this.pending.size > 0) {
      this.budget.spend(this.joins.size, 0);
      for (const [pc, variants] of this.joins) {
        for (const frame of variants.values()) {
          if (!this.pending.delete(frame)) continue;
          try {
            this.follow(pc, frame.copy());
          } catch (error) {
            if (!onFault || !(error instanceof Fault) || error instanceof TooComplex) throw error;
            onFault(error);
          }
        }
      }
    }
  }

  isJoin(pc: number): boolean {
    return this.joins.has(pc);
  }

  /** None if the join cannot be reached. */
  framesAt(join: number): Frame[] {
    return [...(this.joins.get(join)?.values() ?? [])];
  }

  /** The instructions from a join up to the next, or up to one that does not fall through. */
  blockAt(join: number): Instruction[] {
    const block: Instruction[] = [];
    for (let instruction = this.instructions[join]; instruction;) {
      block.push(instruction);
      const next = instruction.pc + instruction.length;
      instruction = fallsThrough(instruction.op) && !this.joins.has(next) ? this.instructions[next] : undefined;
    }
    return block;
  }

  private follow(join: number, frame: Frame): void {
    const { transfer } = this;
    const { handlers } = transfer.subject.code;
    const revisionSeen = handlers.map(() => -1);
    for (const instruction of this.blockAt(join)) {
      const { pc, op, length, slot = 0 } = instruction;
      transfer.pc = pc;
      this.budget.spend(handlers.length + (op === Op.invokespecial ? frame.size : 1), pc);
      this.flowToHandlers(pc, frame, revisionSeen);
      transfer.execute(instruction, frame);
      // A constructor that throws may have initialised its object in part.
      if (op === Op.invokespecial) this.flowToHandlers(pc, frame, revisionSeen);
      for (const target of targetsOf(instruction)) this.flowTo(target, frame);
      if (op === Op.ret && sortOf(frame.local(slot)) === Sort.returnAddress) {
        const address = frame.local(slot);
        frame.replace(address, Sort.top);
        this.flowTo(detailOf(address), frame);
      } else if (fallsThrough(op) && (this.joins.has(pc + length) || !this.instructions[pc + length])) {
        this.flowTo(pc + length, frame);
      }
    }
  }

  private flowToHandlers(pc: number, frame: Frame, revisionSeen: number[]): void {
    const { handlers } = this.transfer.subject.code;
    for (let i = 0; i < handlers.length; i++) {
      const handler = handlers[i];
      if (pc < handler.start || pc >= handler.end || revisionSeen[i] === frame.revision) continue;
      revisionSeen[i] = frame.revision;
      this.flowTo(handler.handler, frame.catching(this.transfer.caughtBy(handler)));
    }
  }

  private flowTo(pc: number, frame: Frame): void {
    const { transfer } = this;
    const variants = this.joins.get(pc);
    if (!variants) {
      const atEnd = pc === transfer.subject.code.bytes.length;
      return transfer.fault({
        message: atEnd ? 'Falling off the end of the code' : 'Illegal target of jump or branch',
      });
    }
    this.budget.spend(frame.size + 1, transfer.pc);
    const key = this.hasSubroutines ? returnAddressesIn(frame) : '';
    const known = variants.get(key);
    const depth = (known ?? variants.values().next().value ?? frame).stack.length;
    if (depth !== frame.stack.length) {
      const [expected, found] = [depth, frame.stack.length].map((slots) => `a stack of depth ${slots}`);
      transfer.fault({ message: `Inconsistent stack height ${frame.stack.length} != ${depth}`, expected, found });
    } else if (!known) {
      this.budget.keepFrame(frame.size, transfer.pc);
      const first = frame.copy();
      variants.set(key, first);
      this.pending.add(first);
    } else if (mergeFrames(known, frame, transfer.types)) this.pending.add(known);
  }
}

function returnAddressesIn({ locals, stack }: Frame): string {
  const list = (slots: Type[]): string =>
    slots.reduce((text, type, i) => (sortOf(type) === Sort.returnAddress ? `${text}${i}:${type} ` : text), '');
  return `${list(locals)}/${list(stack)}`;
}
