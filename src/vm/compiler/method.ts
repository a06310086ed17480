// One method as one WebAssembly function: its blocks in order inside a loop that starts with a table of them all. A
// forward jump leaves nested blocks; a backward one, and the interpreter, go through the table.
import { instructionLength } from '../../classfile/instructions.js';
import { Op } from '../../classfile/op.js';
import { SlotKind, slotKinds } from '../../classfile/slot-kinds.js';
import { Cell, CELL_SCALE } from '../../layout/cell.js';
import type { RuntimeMethod } from '../classes/members.js';
import { DECLINED, MOST_BLOCK_STEPS, MOST_STACK_DEPTH } from '../core/engine.js';
import type { Vm } from '../vm.js';
import { ARITHMETIC, type Template } from './arithmetic.js';
import { Block } from './block.js';
import { CALLS, prologue } from './calls.js';
import { Import, Register } from './convention.js';
import { OBJECTS } from './objects.js';
import { type Assembler, type Body, Type, Wasm } from './wasm.js';

export interface CompiledMethod extends Body {
  /** The pc at which each block starts. Blocks are numbered from 1. */
  readonly starts: readonly number[];
  /** Cells that were not linked yet, and so always lead to the interpreter. */
  readonly pendingCells: readonly number[];
}

const TEMPLATES = Array.from(
  { length: 256 },
  (_, op): Template | undefined => ARITHMETIC[op] ?? OBJECTS[op] ?? CALLS[op],
);

/** In the order of the opcodes from `ifeq`, and again from `if_icmpeq`. */
const CONDITIONS = [Wasm.i32_eq, Wasm.i32_ne, Wasm.i32_lt_s, Wasm.i32_ge_s, Wasm.i32_gt_s, Wasm.i32_le_s];

const isConditional = (op: Op): boolean =>
  (op >= Op.ifeq && op <= Op.if_acmpne) || op === Op.ifnull || op === Op.ifnonnull;
const isSwitch = (op: Op): boolean => op === Op.tableswitch || op === Op.lookupswitch;

/** Subroutines and unverifiable code are left to the interpreter. */
export function canCompile({ code, owner, member }: RuntimeMethod): boolean {
  if (!code || code.maxStack > MOST_STACK_DEPTH) return false;
  const kinds = slotKinds(owner.file, member);
  for (let pc = 0; pc < code.bytes.length; pc += instructionLength(code.bytes, pc)) {
    if (code.bytes[pc] === Op.jsr || code.bytes[pc] === Op.jsr_w || kinds?.isFault(pc)) return false;
  }
  return true;
}

export function compileMethod(vm: Vm, method: RuntimeMethod, neighbours: ReadonlyMap<number, number>): CompiledMethod {
  return new MethodCompiler(new Block(vm, method, neighbours)).compile();
}

class MethodCompiler {
  private readonly cells: number;
  /** The pcs of each block's instructions. */
  private readonly blocks: number[][] = [];
  private readonly indexByStart = new Map<number, number>();
  private readonly labels: number[] = [];
  private readonly pendingCells: number[] = [];
  private dispatch = 0;
  private current = 0;

  constructor(private readonly block: Block) {
    this.cells = block.vm.code.cellAt(block.method.id, 0);
  }

  compile(): CompiledMethod {
    const { block, blocks, labels } = this;
    const { out } = block;
    this.findBlocks();
    block.bail = out.open(Wasm.block);
    block.unwind = out.open(Wasm.block);
    this.dispatch = out.open(Wasm.loop);
    for (let index = blocks.length - 1; index >= 0; index--) labels[index] = out.open(Wasm.block);
    out.get(Register.entry).when(() => out.get(Register.entry).brTable([labels[0], ...labels]));
    prologue(block);
    for (this.current = 0; this.current < blocks.length; this.current++) {
      out.close();
      this.compileBlock(blocks[this.current]);
    }
    out.op(Wasm.unreachable).close().close();

    // A callee that declined is the interpreter's to call; one that left has saved the registers already.
    out
      .get(Register.outcome)
      .get(Register.outcome)
      .i64(BigInt(DECLINED))
      .op(Wasm.i64_eq)
      .brIf(block.bail)
      .op(Wasm.return)
      .close();
    for (const register of [Register.checkpoint, Register.locals, Register.frame, Register.fuel, Register.path])
      out.get(register);
    out.call(Import.leaveCompiled);
    return {
      locals: block.operands.locals,
      code: out.bytes,
      starts: blocks.map(([pc]) => pc),
      pendingCells: this.pendingCells,
    };
  }

  /** A block ends at a call too, and at anything that the interpreter must do, so that it can hand back at once. */
  private findBlocks(): void {
    const { block } = this;
    const { bytes, handlers } = block.method.code ?? { bytes: new Uint8Array(), handlers: [] };
    const starts = new Set([0, ...handlers.map(({ handler }) => handler)]);
    const pcs = [];
    for (let pc = 0, next; pc < bytes.length; pc = next) {
      next = pc + instructionLength(bytes, pc);
      pcs.push(pc);
      block.moveTo(pc, 0);
      for (const target of this.targets()) starts.add(target);
      if (!TEMPLATES[block.operation] || CALLS[block.operation]) starts.add(next);
    }
    for (const pc of pcs) {
      const last = this.blocks.at(-1);
      if (last && !starts.has(pc) && last.length < MOST_BLOCK_STEPS) last.push(pc);
      else this.indexByStart.set(pc, this.blocks.push([pc]) - 1);
    }
  }

  /** Where the current instruction may jump: for a switch, the default first. */
  private targets(): number[] {
    const { block } = this;
    const op = block.operation;
    let words: number[] = [];
    if (isConditional(op) || op === Op.goto) words = [0];
    else if (op === Op.tableswitch)
      words = [0, ...Array.from({ length: block.word(2) - block.word(1) + 1 }, (_, i) => 3 + i)];
    else if (op === Op.lookupswitch) words = [0, ...Array.from({ length: block.word(1) }, (_, i) => 3 + 2 * i)];
    return words.map((word) => (block.word(word) - this.cells) / CELL_SCALE);
  }

  private compileBlock(pcs: readonly number[]): void {
    const { block } = this;
    const { method, operands, out } = block;
    const kinds = slotKinds(method.owner.file, method.member)?.at(pcs[0]);
    if (!kinds) return void out.op(Wasm.unreachable);
    const values = kinds.stack.filter((kind) => kind !== SlotKind.secondHalf);
    operands.reset(values.map((kind) => (kind === SlotKind.long || kind === SlotKind.double ? Type.i64 : Type.i32)));

    block.forgetRegisters();
    block.moveTo(pcs[0], pcs.length);
    block.mayFail();
    out.get(Register.fuel).add(-pcs.length).tee(Register.fuel).i32(0).op(Wasm.i32_lt_s);
    block.failIf();
    for (let index = 0; index < pcs.length; index++) {
      block.moveTo(pcs[index], pcs.length - index);
      this.compileInstruction();
    }
    if (TEMPLATES[block.operation] && !CALLS[block.operation]) operands.flush();
  }

  private compileInstruction(): void {
    const { block } = this;
    const op = block.operation;
    if (block.vm.code.isProvisional(block.cell)) {
      block.mayFail();
      block.out.i32(block.cell).access(Wasm.i32_load8_u).i32(Cell.pending).op(Wasm.i32_eq);
      block.failIf();
    }
    const template = TEMPLATES[op];
    if (template) template(block);
    else if (isConditional(op)) this.branch(op);
    else if (isSwitch(op)) this.select(op);
    else if (op === Op.goto) {
      block.operands.flush();
      this.jump(this.targets()[0]);
    } else {
      if (op === Cell.pending) this.pendingCells.push(block.cell);
      block.fail();
    }
  }

  private jump(pc: number): void {
    const index = this.indexByStart.get(pc) ?? 0;
    if (index > this.current) this.block.out.br(this.labels[index]);
    else
      this.block.out
        .i32(index + 1)
        .set(Register.entry)
        .br(this.dispatch);
  }

  private branch(op: Op): void {
    const { block } = this;
    const { operands, out } = block;
    const hasTwo = op >= Op.if_icmpeq && op <= Op.if_acmpne;
    if (!hasTwo) operands.pushConstant(0);
    const [right, left] = [operands.pop(), operands.pop()];
    operands.emit(left, Type.i32);
    operands.emit(right, Type.i32).op(CONDITIONS[(op - (op >= Op.ifnull ? Op.ifnull : Op.ifeq)) % CONDITIONS.length]);
    out.set(Register.scratch);
    operands.flush();
    block.recordByte(() => out.get(Register.scratch));
    out.get(Register.scratch).when(() => this.jump(this.targets()[0]));
  }

  private select(op: Op): void {
    const { block } = this;
    const { operands, out } = block;
    const [otherwise, ...cases] = this.targets();
    operands.emit(operands.pop(), Type.i32).set(Register.scratch);
    operands.flush();
    if (op === Op.lookupswitch) return this.search(cases, 0, cases.length, otherwise);
    const exits = new Map([...new Set([otherwise, ...cases])].map((target) => [target, out.open(Wasm.block)]));
    out.get(Register.scratch).i32(block.word(1)).op(Wasm.i32_sub);
    out.brTable([...cases, otherwise].map((target) => exits.get(target) ?? 0));
    for (const target of [...exits.keys()].reverse()) {
      out.close();
      this.jump(target);
    }
  }

  /** Bisects the cases from `low` up to `high`. */
  private search(cases: readonly number[], low: number, high: number, otherwise: number): void {
    const { block } = this;
    const compare = (index: number, op: Wasm): Assembler =>
      block.out
        .get(Register.scratch)
        .i32(block.word(2 + 2 * index))
        .op(op);
    if (high - low > 1) {
      const middle = (low + high) >> 1;
      compare(middle, Wasm.i32_lt_s).when(() => this.search(cases, low, middle, otherwise));
      return this.search(cases, middle, high, otherwise);
    }
    if (low < high) compare(low, Wasm.i32_eq).when(() => this.jump(cases[low]));
    this.jump(otherwise);
  }
}
