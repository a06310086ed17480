// Skimming: how `diff` gets quickly over the part in which two runs agree.
//
// A segment is straight code that takes nothing from outside its frame, but for its last instruction. Two frames that
// have had the same arguments, the same segments and the same values at the end of each, have had the same values
// throughout. So one probe a segment proves all that one an instruction would.
import { targetsOf } from '../../classfile/flow/dataflow.js';
import { fallsThrough, type Instruction } from '../../classfile/instructions.js';
import { OPCODES, usesPool } from '../../classfile/opcodes.js';
import type { ReplayMethod } from '../../replay/classes.js';
import { isElementLoad } from '../../replay/steps.js';

/** Whether what it pushes, if anything, is more than a function of its operands. A new object must find its partner. */
export function reachesOut(instruction: Instruction): boolean {
  const opcode = OPCODES[instruction.op];
  return usesPool(opcode) || isElementLoad(instruction) || opcode.format === 'arrayType';
}

/** Each as the index of its first instruction and the one after its last. */
export function segmentsOf({ code, instructions }: ReplayMethod): [start: number, end: number][] {
  const joins = new Set([...instructions.flatMap(targetsOf), ...(code?.handlers.map(({ handler }) => handler) ?? [])]);
  const segments: [number, number][] = [];
  let start = 0;
  instructions.forEach((instruction, index) => {
    const { op, pc, length, target } = instruction;
    const isLast = reachesOut(instruction) || target !== undefined || !fallsThrough(op) || joins.has(pc + length);
    if (isLast || index === instructions.length - 1) segments.push([start, (start = index + 1)]);
  });
  return segments;
}
