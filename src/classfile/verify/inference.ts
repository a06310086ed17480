// Verification by type inference (JVMS §4.10.2), for class files without stack maps.
import type { Code } from '../attributes.js';
import type { ClassFile } from '../class-file.js';
import { Dataflow, isJsr, mergeVariants } from '../flow/dataflow.js';

import type { Transfer } from '../flow/transfer.js';
import { detailOf, isUninitialized, Sort, sortOf, type Type } from '../flow/types.js';
import { Op } from '../op.js';
import { OPCODES } from '../opcodes.js';
import { formatFault } from '../flow/problem.js';
import { checkStatically } from './operands.js';
import { checkCatchTypes } from './type-checking.js';

/** Throws a `Fault`. */
export function inferTypes(file: ClassFile, code: Code, transfer: Transfer): void {
  const flow = new Dataflow(transfer);
  checkStatically(file, code, flow.instructions);
  if (code.handlers.some(({ handler }) => handler === 0)) throw formatFault(0, 'Illegal exception table handler');
  checkCatchTypes(transfer);
  flow.solve();
  checkStrictly(flow, transfer);
}

/** The dataflow admits all that is safe. HotSpot's inference refuses more, and does not keep a subroutine's callers apart. */
function checkStrictly(flow: Dataflow, transfer: Transfer): void {
  const { instructions } = flow;
  const subroutineOf = (address: Type): number | undefined => {
    // Of the two sizes of call, the nearer start is the instruction that ends at this address.
    const call = instructions[detailOf(address) - 3] ?? instructions[detailOf(address) - 5];
    return sortOf(address) === Sort.returnAddress ? call?.target : undefined;
  };
  const returned = new Set<number | undefined>();
  for (let pc = 0; pc < instructions.length; pc++) {
    const variants = flow.isJoin(pc) ? flow.framesAt(pc) : [];
    if (variants.length === 0) continue;
    const frame = mergeVariants(variants, transfer.types);
    transfer.pc = pc;
    if (frame.stack.includes(Sort.top)) transfer.fault({ message: 'Mismatched stack types' });
    for (const instruction of flow.blockAt(pc)) {
      const { op, slot = 0, target } = instruction;
      const { pops, family } = OPCODES[op];
      transfer.pc = instruction.pc;
      if ((pops === 'AA' || family === 'monitor') && frame.stack.slice(-pops.length).some(isUninitialized)) {
        transfer.fault({ message: 'Expecting to find object/array on stack' });
      }
      if (isJsr(instruction) && frame.some((type) => subroutineOf(type) === target)) {
        transfer.fault({ message: 'Recursive call to jsr entry' });
      }
      transfer.execute(instruction, frame);
      if (op === Op.ret && returned.size === returned.add(subroutineOf(frame.local(slot))).size) {
        transfer.fault({ message: 'Multiple returns to single jsr' });
      }
    }
  }
}
