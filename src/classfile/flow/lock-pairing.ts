// Proves that a method's locking is structured (JVMS §2.11.10) in the way that compilers make it: each monitor is
// entered and exited through one local, innermost first, on every path, those of exceptions too.
import type { Code } from '../attributes.js';
import { fallsThrough, type Instruction } from '../instructions.js';
import { Op } from '../op.js';
import { type Family, OPCODES, usesPool } from '../opcodes.js';
import { decodeByPc, isJsr, targetsOf } from './dataflow.js';

/** The locals whose monitors are held, outermost first. */
type Held = readonly number[];

const NEVER_THROWING: readonly Family[] = ['constant', 'load', 'store', 'stack', 'conversion', 'comparison', 'branch'];

const familyOf = ({ op }: Instruction): Family => OPCODES[op].family;

function mayThrow(instruction: Instruction): boolean {
  const { op } = instruction;
  return usesPool(OPCODES[op]) || !(op === Op.monitorexit || NEVER_THROWING.includes(familyOf(instruction)));
}

/** False says only that there is no proof. */
export function hasPairedLocks({ bytes, handlers }: Code): boolean {
  if (!bytes.includes(Op.monitorenter) && !bytes.includes(Op.monitorexit)) return true;
  const byPc = decodeByPc(bytes);
  const instructions = byPc.filter((instruction) => instruction !== undefined);
  if (!instructions.some((instruction) => familyOf(instruction) === 'monitor')) return true;
  const operands = monitorOperands(instructions, handlers);

  const reached = new Map<number, Held>([[0, []]]);
  const flowTo = (pc: number, held: Held): boolean => {
    if (!reached.has(pc)) reached.set(pc, held);
    return String(reached.get(pc)) === String(held);
  };
  const flowToHandlers = (pc: number, held: Held): boolean => {
    for (const { start, end, handler, catchType } of handlers) {
      if (pc < start || pc >= end) continue;
      if (!flowTo(handler, held)) return false;
      if (catchType === 0) return true;
    }
    return held.length === 0;
  };

  for (const [pc, held] of reached) {
    const instruction = byPc[pc];
    const next = instruction && heldAfter(instruction, held, operands.get(pc));
    if (!next || (mayThrow(instruction) && !flowToHandlers(pc, held))) return false;
    const successors = [...targetsOf(instruction), ...(fallsThrough(instruction.op) ? [pc + instruction.length] : [])];
    if (!successors.every((successor) => flowTo(successor, next))) return false;
  }
  return true;
}

/** Nothing if the instruction defeats the proof. */
function heldAfter(instruction: Instruction, held: Held, operand: number | undefined): Held | undefined {
  const { op, slot = 0 } = instruction;
  if (op === Op.monitorenter) return operand === undefined ? undefined : [...held, operand];
  if (op === Op.monitorexit) return operand !== undefined && operand === held.at(-1) ? held.slice(0, -1) : undefined;
  const overwrites = familyOf(instruction) === 'store' && held.includes(slot);
  const leaves = familyOf(instruction) === 'return' && held.length > 0;
  return overwrites || leaves || isJsr(instruction) ? undefined : held;
}

/** By the pc of a monitor instruction: the local that has its operand, after `aload n` or `dup; astore n`. */
function monitorOperands(instructions: readonly Instruction[], handlers: Code['handlers']): Map<number, number> {
  const joins = new Set([...instructions.flatMap(targetsOf), ...handlers.map(({ handler }) => handler)]);
  const operands = new Map<number, number>();
  instructions.forEach((instruction, index) => {
    const last = instructions[index - 1] as Instruction | undefined;
    if (familyOf(instruction) !== 'monitor' || joins.has(instruction.pc) || last?.slot === undefined) return;
    const isCopy = familyOf(last) === 'store' && instructions[index - 2]?.op === Op.dup && !joins.has(last.pc);
    if (isCopy || familyOf(last) === 'load') operands.set(instruction.pc, last.slot);
  });
  return operands;
}
