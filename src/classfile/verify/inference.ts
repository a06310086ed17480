// Verification by type inference (JVMS §4.10.2), for class files without stack maps.
import type { Code } from '../attributes.js';
import type { ClassFile } from '../class-file.js';
import { Dataflow, isJsr, mergeVariants } from '../flow/dataflow.js';
import type { Frame } from '../flow/frame.js';
import type { Transfer } from '../flow/transfer.js';
import { detailOf, Sort, sortOf } from '../flow/types.js';
import type { Instruction } from '../instructions.js';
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
  // The dataflow keeps a subroutine's callers apart and tolerates dead operands. HotSpot does neither.
  for (let pc = 0; pc < code.bytes.length; pc++) {
    const variants = flow.isJoin(pc) ? flow.framesAt(pc) : [];
    if (variants.length === 0) continue;
    const frame = mergeVariants(variants, transfer.types);
    transfer.pc = pc;
    if (frame.stack.includes(Sort.top)) transfer.fault({ message: 'Mismatched stack types' });
    if (!flow.hasSubroutines) continue;
    for (const instruction of flow.blockAt(pc)) {
      const reenters = isJsr(instruction) && isInside(instruction, frame, flow);
      transfer.execute(instruction, frame);
      if (reenters) transfer.fault({ message: 'Recursive call to jsr entry' });
    }
  }
}

/** Whether the frame still holds an address to return to from the subroutine that `jsr` calls. */
function isInside(jsr: Instruction, frame: Frame, { instructions }: Dataflow): boolean {
  const callBefore = (pc: number): Instruction | undefined => instructions[pc - 3] ?? instructions[pc - 5];
  return frame.some((type) => sortOf(type) === Sort.returnAddress && callBefore(detailOf(type))?.target === jsr.target);
}
