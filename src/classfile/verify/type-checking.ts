// Verification by type checking (JVMS §4.10.1): one pass over the code, against the frames that it declares.
import { type Code, findAttribute } from '../attributes.js';
import type { ClassFile } from '../class-file.js';
import { Budget } from '../flow/budget.js';
import { decodeByPc, isJsr, targetsOf } from '../flow/dataflow.js';
import type { Frame } from '../flow/frame.js';
import { Fault } from '../flow/problem.js';
import { readStackMap } from '../flow/stack-map.js';
import type { Transfer } from '../flow/transfer.js';
import { THROWABLE } from '../flow/types.js';
import { fallsThrough, type Instruction } from '../instructions.js';
import { Op } from '../op.js';
import { OPCODES } from '../opcodes.js';
import { checkDecoded, checkHandlerBounds, checkVariableBounds, operandProblem } from './operands.js';

export function checkCatchTypes(transfer: Transfer): void {
  for (const handler of transfer.subject.code.handlers) {
    transfer.pc = handler.handler;
    const message = `Catch type is not a subclass of Throwable in exception handler ${handler.handler}`;
    transfer.require(
      transfer.caughtBy(handler),
      transfer.types.named(THROWABLE),
      message,
      'catch_type not a subclass of Throwable',
    );
  }
}

/** Throws a `Fault`. */
export function checkTypes(file: ClassFile, code: Code, transfer: Transfer): void {
  const instructions = decodeByPc(code.bytes);
  checkDecoded(code, instructions);
  checkHandlerBounds(code, instructions);
  checkCatchTypes(transfer);
  checkVariableBounds(file, code, instructions);
  const budget = new Budget();
  const data = findAttribute(code, 'StackMapTable');
  const declared = data?.length
    ? readStackMap(data, transfer, (pc) => instructions[pc]?.op, budget)
    : new Map<number, Frame>();
  new TypeChecker(file, transfer, declared, budget).run(instructions);
}

class TypeChecker {
  /** Per handler, the revision of the current frame that it was last checked against. */
  private readonly revisionSeen: number[];

  constructor(
    private readonly file: ClassFile,
    private readonly transfer: Transfer,
    private readonly declared: ReadonlyMap<number, Frame>,
    private readonly budget: Budget,
  ) {
    this.revisionSeen = transfer.subject.code.handlers.map(() => -1);
  }

  run(instructions: readonly (Instruction | undefined)[]): void {
    const { transfer } = this;
    let frame: Frame | undefined = transfer.entryFrame();
    for (
      let instruction = instructions[0];
      instruction;
      instruction = instructions[instruction.pc + instruction.length]
    ) {
      transfer.pc = instruction.pc;
      const declared = this.declared.get(instruction.pc);
      if (declared) {
        if (frame) this.match(frame, declared, 'Instruction type does not match stack map');
        frame = declared.copy();
        this.revisionSeen.fill(-1);
      }
      if (!frame) throw new Fault(instruction.pc, { message: 'Expecting a stack map frame' });
      this.step(instruction, frame);
      if (!fallsThrough(instruction.op)) frame = undefined;
    }
    if (frame) transfer.fault({ message: 'Control flow falls through code end' });
  }

  private step(instruction: Instruction, frame: Frame): void {
    const { transfer } = this;
    const { op, pc } = instruction;
    const { bytes, handlers } = transfer.subject.code;
    if (op === Op.ret || isJsr(instruction)) transfer.fault({ message: `Bad instruction: ${op.toString(16)}` });
    const problem = operandProblem(this.file, bytes, instruction);
    if (problem) transfer.fault(problem);
    this.budget.spend(handlers.length + (op === Op.invokespecial ? frame.size : 0), pc);
    // A handler sees the locals from before a store, and from both before and after a constructor call.
    const isStore = OPCODES[op].family === 'store';
    if (isStore || op === Op.invokespecial) this.checkHandlers(pc, frame);
    transfer.execute(instruction, frame);
    for (const target of targetsOf(instruction)) {
      this.matchAt(target, frame, `Inconsistent stackmap frames at branch target ${target}`);
    }
    if (!isStore) this.checkHandlers(pc, frame);
  }

  private checkHandlers(pc: number, frame: Frame): void {
    const { handlers } = this.transfer.subject.code;
    for (let i = 0; i < handlers.length; i++) {
      const handler = handlers[i];
      if (pc < handler.start || pc >= handler.end || this.revisionSeen[i] === frame.revision) continue;
      this.revisionSeen[i] = frame.revision;
      const message = `Stack map does not match the one at exception handler ${handler.handler}`;
      this.matchAt(handler.handler, frame.catching(this.transfer.caughtBy(handler)), message);
    }
  }

  private matchAt(target: number, frame: Frame, message: string): void {
    const declared = this.declared.get(target);
    if (declared) this.match(frame, declared, message);
    else this.transfer.fault({ message: `Expecting a stackmap frame at branch target ${target}` });
  }

  private match(frame: Frame, declared: Frame, message: string): void {
    const { transfer } = this;
    this.budget.spend(frame.size + declared.size, transfer.pc);
    if (frame.stack.length !== declared.stack.length) {
      const [expected, found] = [declared, frame].map(({ stack }) => `a stack of depth ${stack.length}`);
      transfer.fault({ message, expected, found });
    }
    for (let i = 0; i < declared.locals.length; i++) transfer.require(frame.local(i), declared.locals[i], message);
    for (let i = 0; i < declared.stack.length; i++) transfer.require(frame.stack[i], declared.stack[i], message);
    if (frame.thisUninitialized && !declared.thisUninitialized)
      transfer.fault({ message, expected: 'an initialized this', found: 'uninitializedThis' });
  }
}
