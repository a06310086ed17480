import { CELL_OPERAND, CELL_SHORT } from '../../layout/cell.js';
import { PAGE_SHIFT } from '../../layout/address-space.js';
import { CLASS_ID_MASK } from '../../layout/objects.js';
import { SLOT_SIZE } from '../../layout/threads.js';
import type { RuntimeMethod } from '../classes/members.js';
import { CHECKPOINT_DEPTH_SHIFT, CHECKPOINT_FUEL_SHIFT, DIRTY_PAGES } from '../core/engine.js';
import type { Vm } from '../vm.js';
import { Import, Register } from './convention.js';
import { type Operand, Operands } from './operands.js';
import { Assembler, Wasm } from './wasm.js';

/**
 * What the code for each instruction is written with.
 *
 * Compiled code handles only the case in which nothing goes wrong. When a check fails it does not throw, link or even
 * tidy up: it goes back to a checkpoint, an earlier instruction at which the frame in memory was whole and since which
 * nothing has been changed or recorded, and lets the interpreter run from there. Most statements start with an empty
 * stack and end in their only store, so a checkpoint usually costs one constant and a check one branch.
 */
export class Block {
  readonly out = new Assembler();
  readonly operands: Operands;
  /** Of the instruction being compiled. */
  pc = 0;
  cell = 0;
  /** Steps from this instruction to the block's end, whose fuel is already taken. */
  stepsLeft = 0;
  /** The label that leads to the interpreter. */
  bail = 0;
  /** The label for a callee that did not return. */
  unwind = 0;
  private readonly localsSize: number;
  /** Undefined once something has changed. */
  private checkpoint: number | undefined;
  private checkpointInRegister: number | undefined;

  constructor(
    readonly vm: Vm,
    readonly method: RuntimeMethod,
    /** The function index of each method in the same module. */
    readonly neighbours: ReadonlyMap<number, number>,
  ) {
    this.localsSize = (method.code?.maxLocals ?? 0) * SLOT_SIZE;
    this.operands = new Operands(this.out, this.localsSize);
  }

  get operation(): number {
    return this.vm.memory.bytes[this.cell];
  }

  get short(): number {
    return this.vm.memory.view.getInt16(this.cell + CELL_SHORT, true);
  }

  get operand(): number {
    return this.word(0);
  }

  /** The words of the cell, from its operand on. */
  word(index: number): number {
    return this.vm.memory.i32(this.cell + CELL_OPERAND + 4 * index);
  }

  moveTo(pc: number, stepsLeft: number): void {
    this.pc = pc;
    this.cell = this.vm.code.cellAt(this.method.id, pc);
    this.stepsLeft = stepsLeft;
    this.operands.nextInstruction();
    if (this.operands.isStored) this.checkpoint = this.here();
  }

  forgetRegisters(): void {
    this.checkpointInRegister = undefined;
  }

  /** Call before popping anything, in an instruction that will `failIf`. */
  mayFail(): void {
    if (this.checkpoint === undefined) this.settle();
    if (this.checkpointInRegister !== this.checkpoint) this.out.i32(this.checkpoint ?? 0).set(Register.checkpoint);
    this.checkpointInRegister = this.checkpoint;
  }

  /** Makes this instruction the checkpoint. */
  settle(): void {
    this.operands.flush();
    this.checkpoint = this.here();
  }

  /** Takes the i32 on top. */
  failIf(): void {
    this.out.brIf(this.bail);
  }

  failIfZero(): void {
    this.out.op(Wasm.i32_eqz).brIf(this.bail);
  }

  /** Leaves this instruction to the interpreter. */
  fail(): void {
    this.settle();
    this.mayFail();
    this.out.br(this.bail);
  }

  /** The instruction has done something that must not be done twice. */
  changed(): void {
    this.checkpoint = undefined;
  }

  popNonNull(): Operand {
    const object = this.operands.popHeld();
    this.operands.emit(object);
    this.failIfZero();
    return object;
  }

  /** Turns the object on top into its class id. */
  classId(): Assembler {
    return this.out.load().i32(CLASS_ID_MASK).op(Wasm.i32_and);
  }

  /** Marks the page of the address on top, and takes it. */
  markDirty(): void {
    this.out.i32(PAGE_SHIFT).op(Wasm.i32_shr_u).i32(1).access(Wasm.i32_store8, DIRTY_PAGES);
    this.changed();
  }

  /** Records the byte that `emit` leaves on the stack. */
  recordByte(emit: () => void): void {
    this.out.get(Register.path);
    emit();
    this.out.access(Wasm.i32_store8).get(Register.path).add(1).set(Register.path);
    this.changed();
  }

  /** Turns the object on top into what TYPE_CACHE has for its class and `key`, which this site remembers. */
  askTypeCache(key: number): Assembler {
    const { out } = this;
    const site = this.vm.code.keep([0, 0]);
    this.classId().tee(Register.scratch).i32(site).load().op(Wasm.i32_ne);
    out.when(() => {
      out.i32(site).get(Register.scratch).i32(key).call(Import.refillSite);
      this.failIfZero();
    });
    return out.i32(site).load(4);
  }

  private here(): number {
    const depth = (this.operands.top - this.localsSize) / SLOT_SIZE;
    return this.pc | (this.stepsLeft << CHECKPOINT_FUEL_SHIFT) | (depth << CHECKPOINT_DEPTH_SHIFT);
  }
}
