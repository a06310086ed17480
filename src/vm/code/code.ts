import { Access } from '../../classfile/access.js';
import { type ConstantPool, Tag } from '../../classfile/constant-pool.js';
import { slotsOf } from '../../classfile/descriptors.js';
import { hasPairedLocks } from '../../classfile/flow/lock-pairing.js';
import { instructionsOf } from '../../classfile/instructions.js';
import { Op } from '../../classfile/op.js';
import { OPCODES } from '../../classfile/opcodes.js';
import { Cell, CELL_OPERAND, CELL_SCALE } from '../../layout/cell.js';
import { decodeMethod } from '../../layout/decode.js';
import { FRAME_SIZE, SLOT_SIZE } from '../../layout/threads.js';
import { objectionTo } from '../classes/checks.js';
import { isSignaturePolymorphic } from '../classes/lookup.js';
import type { RuntimeMethod } from '../classes/members.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import {
  CODE_END,
  CODE_TOP,
  Entry,
  FORM_ENTRY_OFFSET,
  HANDLE_FORM_OFFSET,
  HOST_FRAME_CODE,
  MEMBER_TARGET_OFFSET,
  METHOD_CODE,
  METHOD_ENTRY,
  METHOD_ENTRY_SHIFT,
  METHOD_INTRINSIC,
  METHOD_LOCALS_SIZE,
  METHOD_MIRROR,
  METHOD_PATIENCE,
  METHOD_RESULT_SIZE,
  METHOD_STACK_SIZE,
  METHOD_TABLE,
} from '../core/engine.js';
import { Intrinsic } from '../core/intrinsic.js';
import { intrinsicOf } from '../natives/intrinsics.js';
import { nativeOf } from '../natives/registry.js';
import { JavaError } from '../task.js';
import type { Vm } from '../vm.js';

/** Beyond a method's own needs: its frame record, one for a host frame above it, and a slot for an appendix. */
const STACK_SLACK = 2 * FRAME_SIZE + SLOT_SIZE;

const EAGER_PATIENCE = 100;

const FORWARDING_ENTRIES: Readonly<Record<string, Entry | undefined>> = {
  invokeBasic: Entry.invokeBasic,
  linkToStatic: Entry.linkToStatic,
  linkToSpecial: Entry.linkToSpecial,
  linkToVirtual: Entry.linkToVirtual,
  linkToInterface: Entry.linkToVirtual,
};

export function methodEntry(id: number): number {
  return METHOD_TABLE + (id << METHOD_ENTRY_SHIFT);
}

/** Whether the core itself passes a call of this method on to a method handle's target. */
export function isForwarding(method: RuntimeMethod): boolean {
  return method.name in FORWARDING_ENTRIES && isSignaturePolymorphic(method);
}

/** The core's method table and cells. */
export class Code {
  beforePrepare: ((method: RuntimeMethod) => void) | undefined;
  /** Cells that skip the check for a class which the running thread is still initialising. */
  private provisional: { readonly cell: number; readonly type: RuntimeClass }[] = [];
  /** Cells that stay pending, so that the host sees each time they run, with their operations. */
  private readonly guarded = new Map<number, number>();
  private isEager = false;

  constructor(private readonly vm: Vm) {}

  /** Makes the method callable by the core. */
  prepare(method: RuntimeMethod): void {
    this.beforePrepare?.(method);
    const { memory } = this.vm;
    const entry = methodEntry(method.id);
    const set = (field: number, value: number): void => memory.view.setInt32(entry + field, value, true);
    const setByte = (field: number, value: number): void => memory.view.setUint8(entry + field, value);
    if (memory.bytes[entry + METHOD_ENTRY] !== Entry.unprepared) return;
    if (isForwarding(method)) {
      this.findHandleFields();
      return setByte(METHOD_ENTRY, FORWARDING_ENTRIES[method.name] ?? Entry.unprepared);
    }
    if (this.isNative(method)) {
      setByte(METHOD_INTRINSIC, intrinsicOf(method));
      set(METHOD_CODE, HOST_FRAME_CODE);
      return setByte(METHOD_ENTRY, Entry.native);
    }

    const { code, owner } = method;
    if (!code) throw new JavaError('AbstractMethodError', `'${method}'`);
    // One cell more, which leaves the core should unverified code run off the end.
    const cells = this.allocate((code.bytes.length + 1) * CELL_SCALE);
    decodeMethod(memory.view, cells, code.bytes, method.signature.returns, (cell, op, index) => {
      if (op <= Op.ldc2_w) this.linkNumber(cell, owner.file.pool, index);
    });
    memory.bytes[cells + code.bytes.length * CELL_SCALE] = Cell.pending;
    for (const { pc } of this.vm.spec.verify ? [] : instructionsOf(code.bytes)) {
      if (objectionTo(this.vm, method, pc)) memory.bytes[cells + pc * CELL_SCALE] = Cell.pending;
    }
    if (owner.layout.origin === 'own' && !hasPairedLocks(code)) this.guardLocking(cells, code.bytes);
    set(METHOD_CODE, cells);
    this.setPatience(method, 1);
    setByte(METHOD_RESULT_SIZE, slotsOf(method.signature.returns) * SLOT_SIZE);
    set(METHOD_LOCALS_SIZE, code.maxLocals * SLOT_SIZE);
    set(METHOD_STACK_SIZE, (code.maxLocals + code.maxStack) * SLOT_SIZE + STACK_SLACK);
    if (method.is(Access.static)) set(METHOD_MIRROR, owner.mirror);
    setByte(
      METHOD_ENTRY,
      method.is(Access.synchronized) && method.name !== '<clinit>' ? Entry.synchronized : Entry.bytecode,
    );
  }

  /** Whether the VM runs it itself, even if it has bytecode. */
  isNative(method: RuntimeMethod): boolean {
    return intrinsicOf(method) !== Intrinsic.none || nativeOf(method) !== undefined || method.is(Access.native);
  }

  /** In units of half the steps after which compiling the method, whose cost grows with its length, has paid. */
  setPatience(method: RuntimeMethod, units: number): void {
    const unit = this.isEager ? EAGER_PATIENCE : 40_000 + 600 * (method.code?.bytes.length ?? 0);
    this.vm.memory.view.setInt32(methodEntry(method.id) + METHOD_PATIENCE, Math.min(unit * units, 2 ** 31 - 1), true);
  }

  /** Makes nearly every method that runs hot, to test the compiler. */
  makeEager(): void {
    this.isEager = true;
    for (let id = 1; id < this.vm.classes.nextMethodId; id++) {
      this.vm.memory.view.setInt32(methodEntry(id) + METHOD_PATIENCE, EAGER_PATIENCE, true);
    }
  }

  cellAt(methodId: number, pc: number): number {
    return this.vm.memory.i32(methodEntry(methodId) + METHOD_CODE) + pc * CELL_SCALE;
  }

  /** Stores words for the core, and gives their address. */
  keep(words: readonly number[]): number {
    const address = this.allocate(words.length * 4);
    words.forEach((word, index) => this.vm.memory.view.setInt32(address + 4 * index, word, true));
    return address;
  }

  /** Links a cell. It holds only for the running thread while the class that it `needs` is being initialised. */
  patch(cell: number, operation: number, operand: number, needs?: RuntimeClass): void {
    const { view } = this.vm.memory;
    view.setUint8(cell, operation);
    view.setInt32(cell + CELL_OPERAND, operand, true);
    if (needs && !needs.isInitialized) this.provisional.push({ cell, type: needs });
  }

  isGuarded(cell: number): boolean {
    return this.guarded.has(cell);
  }

  /** Lets the core run a guarded cell for as long as `action` takes. */
  unguarded<T>(cell: number, action: (operation: number) => T): T {
    const { bytes } = this.vm.memory;
    try {
      return action((bytes[cell] = this.guarded.get(cell) ?? Cell.pending));
    } finally {
      bytes[cell] = Cell.pending;
    }
  }

  isProvisional(cell: number): boolean {
    return this.provisional.some((link) => link.cell === cell);
  }

  revokeProvisionalLinks(): void {
    for (const { cell } of this.provisional.splice(0)) this.vm.memory.bytes[cell] = Cell.pending;
  }

  endInitialization(type: RuntimeClass): void {
    if (type.isInitialized) this.provisional = this.provisional.filter((link) => link.type !== type);
    else this.revokeProvisionalLinks();
  }

  private guardLocking(cells: number, code: Uint8Array): void {
    const { bytes } = this.vm.memory;
    for (const { op, pc } of instructionsOf(code)) {
      const cell = cells + pc * CELL_SCALE;
      const { family } = OPCODES[op];
      if ((family !== 'monitor' && family !== 'return') || bytes[cell] === Cell.pending) continue;
      this.guarded.set(cell, bytes[cell]);
      bytes[cell] = Cell.pending;
    }
  }

  private allocate(size: number): number {
    const { memory } = this.vm;
    const address = memory.i32(CODE_TOP);
    if (address + size > CODE_END) throw new JavaError('OutOfMemoryError', 'Metaspace');
    memory.view.setInt32(CODE_TOP, address + size, true);
    return address;
  }

  private linkNumber(cell: number, pool: ConstantPool, index: number): void {
    const tag = pool.tag(index);
    if (tag < Tag.integer || tag > Tag.double) return;
    const { bytes } = this.vm.memory;
    const bits = pool.bits(index);
    bytes[cell] = bits.length === 4 ? Cell.push32 : Cell.push64;
    bits.forEach((byte, at) => (bytes[cell + CELL_OPERAND + bits.length - 1 - at] = byte));
  }

  private findHandleFields(): void {
    const { classes, memory } = this.vm;
    const offsetOf = (owner: string, name: string): number =>
      classes.boot(`java/lang/invoke/${owner}`).field(name).offset;
    memory.view.setInt32(HANDLE_FORM_OFFSET, offsetOf('MethodHandle', 'form'), true);
    memory.view.setInt32(FORM_ENTRY_OFFSET, offsetOf('LambdaForm', 'vmentry'), true);
    memory.view.setInt32(MEMBER_TARGET_OFFSET, offsetOf('MemberName', 'vmTarget'), true);
  }
}
