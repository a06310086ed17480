// Calls and returns. Frames are in guest memory, exactly as the interpreter makes them, so the nest of WebAssembly calls
// holds nothing of its own and can be abandoned at any point.
import { Access } from '../../classfile/access.js';
import { Op } from '../../classfile/op.js';
import { Cell } from '../../layout/cell.js';
import { FRAME_LOCALS, FRAME_METHOD, FRAME_MONITOR, FRAME_PC, FRAME_SIZE } from '../../layout/threads.js';
import { CALL_APPENDIX, CALL_FLAG_BITS } from '../../trace/records.js';
import { methodEntry } from '../code/code.js';
import {
  CALL_ARGUMENTS_SIZE,
  CALL_RESULT_SIZE,
  DECLINED,
  Entry,
  FRAME_FLOOR,
  METHOD_COMPILED,
  METHOD_ENTRY,
  METHOD_ENTRY_SHIFT,
  METHOD_INTRINSIC,
  METHOD_STACK_SIZE,
  METHOD_TABLE,
  METHODS_RUN,
  VmCell,
} from '../core/engine.js';
import { Intrinsic } from '../core/intrinsic.js';
import { ARITHMETIC, type Templates } from './arithmetic.js';
import type { Block } from './block.js';
import { Import, Register } from './convention.js';
import { type Assembler, Wasm } from './wasm.js';

/** Makes the frame, or declines the call with nothing changed. */
export function prologue({ method, out, vm }: Block): void {
  const decline = (): unknown => out.i64(BigInt(DECLINED)).op(Wasm.return);
  const stackSize = vm.memory.i32(methodEntry(method.id) + METHOD_STACK_SIZE);
  out.get(Register.frame).get(Register.locals).op(Wasm.i32_sub).i32(stackSize).op(Wasm.i32_lt_s);
  out.get(Register.frame).i32(FRAME_FLOOR).load().op(Wasm.i32_lt_s).op(Wasm.i32_or).when(decline);

  const isSynchronized = locks({ method, vm });
  if (isSynchronized) {
    if (method.is(Access.static)) out.i32(method.owner.mirror);
    else out.get(Register.locals).load();
    out.tee(Register.scratch).call(Import.tryLock).op(Wasm.i32_eqz).when(decline);
  }
  out.get(Register.frame).add(-FRAME_SIZE).tee(Register.frame).i32(method.id).store(FRAME_METHOD);
  out.get(Register.frame).get(Register.locals).store(FRAME_LOCALS).get(Register.frame);
  (isSynchronized ? out.get(Register.scratch) : out.i32(0)).store(FRAME_MONITOR);
  out
    .i32(METHODS_RUN + method.id)
    .i32(1)
    .access(Wasm.i32_store8);
}

function locks({ method, vm }: Pick<Block, 'method' | 'vm'>): boolean {
  return vm.memory.bytes[methodEntry(method.id) + METHOD_ENTRY] === Entry.synchronized;
}

function leave(block: Block): void {
  const { operands, out } = block;
  if (locks(block)) {
    block.mayFail();
    out.get(Register.frame).load(FRAME_MONITOR).call(Import.tryUnlock);
    block.failIfZero();
  }
  if (block.operation !== Op.return) operands.storeInFrame(operands.pop(), 0);
  out.get(Register.path).op(Wasm.i64_extend_i32_u).i64(32n).op(Wasm.i64_shl);
  out.get(Register.fuel).op(Wasm.i64_extend_i32_u).op(Wasm.i64_or).op(Wasm.return);
}

const NARROWING: Readonly<Record<string, Op | undefined>> = { B: Op.i2b, C: Op.i2c, S: Op.i2s };

function leaveNarrowed(block: Block): void {
  const op = NARROWING[String.fromCharCode(block.short)];
  // The checkpoint must have the value as it was.
  if (locks(block)) block.mayFail();
  if (op === undefined) block.operands.pushConstant(1);
  ARITHMETIC[op ?? Op.iand]?.(block);
  leave(block);
}

/** Puts the arguments in their slots, and gives the offset of the first. */
function passArguments(block: Block, hasReceiver: boolean): number {
  block.settle();
  block.mayFail();
  const first = block.operands.top - block.vm.memory.view.getUint16(block.cell + CALL_ARGUMENTS_SIZE, true);
  if (hasReceiver) {
    block.out.get(Register.locals).load(first).tee(Register.scratch);
    block.failIfZero();
  }
  return first;
}

function callKnown(block: Block, target: number, hasReceiver: boolean, appendix = 0): void {
  const { memory } = block.vm;
  const { out } = block;
  const entry = memory.bytes[methodEntry(target) + METHOD_ENTRY];
  const isIntrinsic = memory.bytes[methodEntry(target) + METHOD_INTRINSIC] !== Intrinsic.none;
  if (entry >= Entry.native && !isIntrinsic) return block.fail();
  const first = passArguments(block, hasReceiver);
  if (isIntrinsic) {
    out
      .i32(target)
      .get(Register.locals)
      .add(first)
      .i32(memory.bytes[block.cell + CALL_RESULT_SIZE])
      .get(Register.path);
    out.call(Import.callIntrinsic);
    block.failIf();
    out.get(Register.path).add(4).set(Register.path);
    return;
  }

  out
    .get(Register.path)
    .i32((target << CALL_FLAG_BITS) | (appendix === 0 ? 0 : CALL_APPENDIX))
    .store();
  if (appendix !== 0)
    out.get(Register.path).i32(appendix).store(4).get(Register.locals).i32(appendix).store(block.operands.top);
  transfer(block, first, appendix === 0 ? 4 : 8, () => {
    const neighbour = block.neighbours.get(target);
    if (neighbour === undefined) callSlot(out.i32(methodEntry(target)).load(METHOD_COMPILED));
    else out.call(neighbour);
  });
}

function callVirtual(block: Block): void {
  const { out } = block;
  const first = passArguments(block, true);
  out.get(Register.scratch);
  block.askTypeCache(block.operand).set(Register.scratch);
  out.get(Register.path).get(Register.scratch).i32(CALL_FLAG_BITS).op(Wasm.i32_shl).store();
  transfer(block, first, 4, () =>
    callSlot(
      out
        .get(Register.scratch)
        .i32(METHOD_ENTRY_SHIFT)
        .op(Wasm.i32_shl)
        .load(METHOD_TABLE + METHOD_COMPILED),
    ),
  );
}

/** A method that is not compiled has slot 0, whose function declines. */
function callSlot(out: Assembler): void {
  out.op(Wasm.call_indirect).unsigned(0).unsigned(0);
}

/** The call's record is written but not yet counted, so a callee that declines leaves no trace of it. */
function transfer(block: Block, first: number, recordSize: number, call: () => void): void {
  const { out } = block;
  out.get(Register.frame).i32(block.pc).store(FRAME_PC);
  out.i32(0).get(Register.locals).add(first).get(Register.frame).get(Register.fuel).get(Register.path).add(recordSize);
  call();
  out.tee(Register.outcome).i64(0n).op(Wasm.i64_lt_s).brIf(block.unwind);
  out.get(Register.outcome).op(Wasm.i32_wrap_i64).set(Register.fuel);
  out.get(Register.outcome).i64(32n).op(Wasm.i64_shr_u).op(Wasm.i32_wrap_i64).set(Register.path);
}

function callWithAppendix(block: Block): void {
  const [target, appendix, hasReceiver] = [0, 4, 8].map((offset) => block.vm.memory.i32(block.operand + offset));
  callKnown(block, target, hasReceiver !== 0, appendix);
}

export const CALLS: Templates = {
  [Op.invokestatic]: (block) => callKnown(block, block.operand, false),
  [Op.invokespecial]: (block) => callKnown(block, block.operand, true),
  [Op.invokevirtual]: callVirtual,
  [VmCell.invoke_with_appendix]: callWithAppendix,
  [Cell.return_narrow]: leaveNarrowed,
  ...Object.fromEntries(
    [Op.ireturn, Op.lreturn, Op.freturn, Op.dreturn, Op.areturn, Op.return].map((op) => [op, leave]),
  ),
};
