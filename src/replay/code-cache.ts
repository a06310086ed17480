import { Access } from '../classfile/access.js';
import { Tag } from '../classfile/constant-pool.js';
import { parseMethodDescriptor, slotsOf } from '../classfile/descriptors.js';
import { instructionAt, instructionLength } from '../classfile/instructions.js';
import { Op } from '../classfile/op.js';
import { Cell, CELL_EXTRA, CELL_LENGTH, CELL_OPERAND, CELL_SCALE, CELL_SHORT } from '../layout/cell.js';
import { decodeMethod, fieldCell } from '../layout/decode.js';
import { CLASS_ARRAY_CLASS, CLASS_ID, CLASS_INSTANCE_SIZE, CLASS_LINKS } from '../layout/objects.js';
import { SLOT_SIZE } from '../layout/threads.js';
import type { Classes, ReplayClass, ReplayMethod } from './classes.js';
import { CODE, CODE_SIZE, COUNTS, METHOD_CLASS, METHOD_CODE, METHOD_ENTRY } from './core/engine-layout.js';
import { METHOD_LOCALS, METHOD_SIZE, METHODS, ORIGINALS, ReplayCell } from './core/engine-layout.js';
import type { PagedMemory } from './paged-memory.js';

/**
 * Says which instructions of a method a search stops at: their pcs, `'all'`, or nothing. It must always give the same
 * answer for a method, and must not move the replay. Pass the same function again and its answers are reused.
 */
export interface Marks {
  (method: ReplayMethod): readonly number[] | 'all' | undefined;
  /** False for a class with no marks, which a search then need not unpack and parse. */
  readonly concerns?: (type: ReplayClass) => boolean;
}

/** How often each instruction of a method ran, by pc. */
export type Counts = Map<ReplayMethod, Float64Array>;

interface Decoded {
  readonly method: ReplayMethod;
  readonly code: number;
  readonly pcs: readonly number[];
  marked: readonly number[];
}

type Linked = readonly [operation: number, operand: number, extra?: number];

/**
 * The cells that the loop runs. A method is decoded when it first runs, and an instruction linked when it does.
 * Changing the marks only withdraws the methods from the core, which asks for each again as it comes to it: so a short
 * search pays for the few methods that it meets, not for all that were ever decoded.
 */
export class CodeCache {
  private readonly decoded = new Map<number, Decoded>();
  private prepared: Decoded[] = [];
  private free = CODE;
  private marks?: Marks;
  /** While set, receives the counts of the marks that are withdrawn. */
  counts?: Counts;

  constructor(
    private readonly memory: PagedMemory,
    private readonly classes: Classes,
  ) {}

  setMarks(marks: Marks | undefined): void {
    if (marks === this.marks) return;
    this.withdraw();
    this.marks = marks;
  }

  withdraw(): void {
    const { view } = this.memory;
    for (const { method, code, pcs, marked } of this.prepared) {
      view.setBigInt64(METHODS + method.id * METHOD_SIZE + METHOD_CODE, 0n);
      if (!this.counts || marked.length === 0) continue;
      const totals = this.counts.get(method) ?? new Float64Array(pcs[pcs.length - 1] + 1);
      for (const pc of marked) totals[pc] += view.getUint32(code + pc * CELL_SCALE + COUNTS, true);
      this.counts.set(method, totals);
    }
    this.prepared = [];
  }

  prepare(id: number): void {
    const decoded = this.decoded.get(id) ?? this.decode(this.classes.method(id));
    const { method, code } = decoded;
    this.mark(decoded);
    const record = METHODS + id * METHOD_SIZE;
    this.store(record + METHOD_CODE, code);
    this.store(record + METHOD_ENTRY, method.member.access & Access.synchronized ? 0 : code);
    this.store(record + METHOD_LOCALS, (method.code?.maxLocals ?? 0) * SLOT_SIZE);
    this.store(record + METHOD_CLASS, method.isStatic ? method.owner.layout.record : 0);
    this.prepared.push(decoded);
  }

  link(id: number, pc: number): void {
    const { bytes } = this.memory;
    const cell = this.memory.view.getInt32(METHODS + id * METHOD_SIZE + METHOD_CODE, true) + pc * CELL_SCALE;
    const [operation, operand, extra] = this.resolve(this.classes.method(id), pc);
    bytes[bytes[cell] === ReplayCell.marked ? cell + ORIGINALS : cell] = operation;
    this.store(cell + CELL_OPERAND, operand);
    if (extra !== undefined) this.store(cell + CELL_EXTRA, extra);
  }

  private store(address: number, value: number): void {
    this.memory.view.setInt32(address, value, true);
  }

  private decode(method: ReplayMethod): Decoded {
    const bytes = method.code?.bytes;
    if (!bytes?.length || bytes.length > 0xffff) {
      throw this.classes.trace.damaged(`it runs ${method.qualifiedName}, which has no code`);
    }
    if (this.free + bytes.length * CELL_SCALE > CODE + CODE_SIZE) {
      this.withdraw();
      this.decoded.clear();
      this.free = CODE;
    }
    const code = this.free;
    this.free += bytes.length * CELL_SCALE;
    decodeMethod(this.memory.view, code, bytes, parseMethodDescriptor(method.descriptor).returns, () => {});
    const pcs: number[] = [];
    for (let pc = 0; pc < bytes.length; pc += instructionLength(bytes, pc)) {
      pcs.push(pc);
      this.specialise(code + pc * CELL_SCALE);
    }
    const decoded = { method, code, pcs, marked: [] };
    this.decoded.set(method.id, decoded);
    return decoded;
  }

  private specialise(cell: number): void {
    const { bytes } = this.memory;
    if (bytes[cell + CELL_LENGTH] !== 2 * CELL_SCALE) return;
    if (bytes[cell] === Cell.load_wide) bytes[cell] = ReplayCell.load32_indexed + bytes[cell + CELL_SHORT] - 1;
    else if (bytes[cell] === Cell.store_wide) bytes[cell] = ReplayCell.store32_indexed + bytes[cell + CELL_SHORT] - 1;
  }

  private mark(decoded: Decoded): void {
    const { bytes } = this.memory;
    const { method, code, pcs } = decoded;
    const wanted = this.marks?.(method) ?? [];
    for (const pc of decoded.marked) bytes[code + pc * CELL_SCALE] = bytes[code + pc * CELL_SCALE + ORIGINALS];
    decoded.marked = wanted === 'all' ? pcs : [...new Set(wanted)].filter((pc) => method.instructionAt(pc));
    for (const pc of decoded.marked) {
      const cell = code + pc * CELL_SCALE;
      bytes[cell + ORIGINALS] = bytes[cell];
      bytes[cell] = ReplayCell.marked;
      this.store(cell + COUNTS, 0);
    }
  }

  private resolve(method: ReplayMethod, pc: number): Linked {
    const { memory } = this;
    const { pool } = method.owner.requireFile();
    const { op, index = 0 } = instructionAt(method.code?.bytes ?? new Uint8Array(), pc);
    const unlinked = (): never => {
      throw this.classes.trace.damaged(`it runs ${method.qualifiedName} at pc ${pc}, which is not linked`);
    };
    const link = (): number => memory.i32(method.owner.layout.record + CLASS_LINKS + index * 4) || unlinked();

    if (op >= Op.getstatic && op <= Op.putfield) return [fieldCell(op, pool.member(index).descriptor[0]), link()];
    if (op >= Op.invokevirtual && op <= Op.invokedynamic) {
      const { descriptor } = op === Op.invokedynamic ? pool.dynamic(index) : pool.member(index);
      const { slots, returns } = parseMethodDescriptor(descriptor);
      const receiver = op === Op.invokestatic || op === Op.invokedynamic ? 0 : 1;
      return [ReplayCell.call, (slots + receiver) * SLOT_SIZE, slotsOf(returns) * SLOT_SIZE];
    }
    if (op === Op.new) return [op, memory.i32(link() + CLASS_ID), memory.i32(link() + CLASS_INSTANCE_SIZE)];
    if (op === Op.anewarray) return [op, memory.i32(link() + CLASS_ARRAY_CLASS) || unlinked()];
    if (op === Op.checkcast || op === Op.instanceof) return [op, 0];
    if (op < Op.ldc || op > Op.ldc2_w) return unlinked();

    const tag = pool.tag(index);
    const isWide = op === Op.ldc2_w;
    if (tag >= Tag.integer && tag <= Tag.double) {
      const bits = Buffer.from(pool.bits(index));
      const low = bits.readInt32BE(bits.length - 4);
      return isWide ? [Cell.push64, low, bits.readInt32BE(0)] : [Cell.push32, low];
    }
    if (isWide) return [Cell.push64, memory.i32(link()), memory.i32(link() + 4)];
    return [Cell.push32, tag === Tag.class || tag === Tag.dynamic ? memory.i32(link()) : link()];
  }
}
