import type { Handler } from './attributes.js';
import { ByteWriter } from './bytes.js';
import { Tag } from './constant-pool.js';
import { isReference, parseMethodDescriptor } from './descriptors.js';
import { ClassFormatError } from './errors.js';
import { Op } from './op.js';
import type { PoolBuilder } from './pool-builder.js';

/** Any value that names a place in one method's code. */
export type Label = string | number | symbol;

/** How far the typed form of a load, store or return is from the int form. */
function typeOffset(descriptor: string): number {
  return isReference(descriptor) ? 4 : 'JFD'.indexOf(descriptor) + 1;
}

/** Assembles one method's instructions, choosing the shortest form of each. */
export class CodeBuilder {
  private readonly out = new ByteWriter();
  private readonly labels = new Map<Label, number>();
  private readonly offsets: { at: number; from: number; label: Label; wide: boolean }[] = [];
  private readonly catches: { start: Label; end: Label; handler: Label; catchType: number }[] = [];

  constructor(readonly pool: PoolBuilder) {}

  get pc(): number {
    return this.out.length;
  }

  /** An opcode and its operand bytes, as they are. */
  op(op: Op, ...operands: number[]): this {
    this.out.u1(op).put(operands);
    return this;
  }

  /** An instruction whose operand is a two-byte pool index. */
  indexed(op: Op, index: number): this {
    return this.op(op, index >> 8, index);
  }

  /** `op` is the general form of a load or store, such as `iload`, or `ret`. */
  local(op: Op, slot: number): this {
    if (slot > 0xff) return this.op(Op.wide, op, slot >> 8, slot);
    if (slot > 3 || op === Op.ret) return this.op(op, slot);
    return this.op((op < Op.istore ? Op.iload_0 + 4 * (op - Op.iload) : Op.istore_0 + 4 * (op - Op.istore)) + slot);
  }

  load(descriptor: string, slot: number): this {
    return this.local(Op.iload + typeOffset(descriptor), slot);
  }

  store(descriptor: string, slot: number): this {
    return this.local(Op.istore + typeOffset(descriptor), slot);
  }

  increment(slot: number, by: number): this {
    if (slot <= 0xff && by >= -128 && by <= 127) return this.op(Op.iinc, slot, by);
    return this.op(Op.wide, Op.iinc, slot >> 8, slot, by >> 8, by);
  }

  return(descriptor = 'V'): this {
    return this.op(descriptor === 'V' ? Op.return : Op.ireturn + typeOffset(descriptor));
  }

  int(value: number): this {
    if (value >= -1 && value <= 5) return this.op(Op.iconst_0 + value);
    if (value >= -128 && value <= 127) return this.op(Op.bipush, value);
    if (value >= -32768 && value <= 32767) return this.op(Op.sipush, value >> 8, value);
    return this.ldc(this.pool.integer(value));
  }

  string(text: string): this {
    return this.ldc(this.pool.string(text));
  }

  /** A one-slot constant. For a long or double use `indexed(Op.ldc2_w, index)`. */
  ldc(index: number): this {
    return index <= 0xff ? this.op(Op.ldc, index) : this.indexed(Op.ldc_w, index);
  }

  /** `new`, `anewarray`, `checkcast` or `instanceof`. */
  type(op: Op, className: string): this {
    return this.indexed(op, this.pool.class(className));
  }

  field(op: Op, owner: string, name: string, descriptor: string): this {
    return this.indexed(op, this.pool.member(Tag.fieldref, owner, name, descriptor));
  }

  invoke(op: Op, owner: string, name: string, descriptor: string, ownerIsInterface = op === Op.invokeinterface): this {
    this.indexed(
      op,
      this.pool.member(ownerIsInterface ? Tag.interfaceMethodref : Tag.methodref, owner, name, descriptor),
    );
    if (op === Op.invokeinterface) this.out.u1(parseMethodDescriptor(descriptor).slots + 1).u1(0);
    return this;
  }

  mark(label: Label): this {
    this.labels.set(label, this.pc);
    return this;
  }

  jump(op: Op, label: Label): this {
    const from = this.pc;
    this.op(op).offset(from, label, op === Op.goto_w || op === Op.jsr_w);
    return this;
  }

  /** For `tableswitch` the keys must be consecutive, for `lookupswitch` sorted. */
  switch(op: Op, otherwise: Label, cases: readonly { key: number; target: Label }[]): this {
    const from = this.pc;
    this.op(op);
    while (this.pc % 4 !== 0) this.out.u1(0);
    this.offset(from, otherwise, true);
    if (op === Op.tableswitch) this.out.u4(cases[0].key).u4(cases[cases.length - 1].key);
    else this.out.u4(cases.length);
    for (const { key, target } of cases) {
      if (op === Op.lookupswitch) this.out.u4(key);
      this.offset(from, target, true);
    }
    return this;
  }

  /** Without a class name it catches everything. */
  catch(start: Label, end: Label, handler: Label, className?: string): this {
    this.catches.push({ start, end, handler, catchType: className ? this.pool.class(className) : 0 });
    return this;
  }

  finish(): { bytes: Uint8Array; handlers: Handler[] } {
    if (this.pc > 0xffff) throw new ClassFormatError(`The code takes ${this.pc} bytes, and a method may have 65535`);
    const bytes = this.out.finish();
    const view = new DataView(bytes.buffer);
    for (const { at, from, label, wide } of this.offsets) {
      const distance = this.pcOf(label) - from;
      if (wide) view.setInt32(at, distance);
      else if (distance >= -32768 && distance <= 32767) view.setInt16(at, distance);
      else throw new ClassFormatError(`The jump to ${String(label)} spans more than 32767 bytes; use goto_w`);
    }
    const handlers = this.catches.map(({ start, end, handler, catchType }) => ({
      start: this.pcOf(start),
      end: this.pcOf(end),
      handler: this.pcOf(handler),
      catchType,
    }));
    return { bytes, handlers };
  }

  private offset(from: number, label: Label, wide: boolean): void {
    this.offsets.push({ at: this.pc, from, label, wide });
    this.out.put(new Uint8Array(wide ? 4 : 2));
  }

  private pcOf(label: Label): number {
    const pc = this.labels.get(label);
    if (pc === undefined) throw new Error(`The label ${String(label)} was never marked`);
    return pc;
  }
}
