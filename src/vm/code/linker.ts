// Links an instruction the first time it runs: resolves what it names, and rewrites its cell to the quick form.
import { Access } from '../../classfile/access.js';
import { Tag } from '../../classfile/constant-pool.js';
import { parseMethodDescriptor, slotsOf } from '../../classfile/descriptors.js';
import { Op } from '../../classfile/op.js';
import { Cell, CELL_OPERAND } from '../../layout/cell.js';
import { fieldCell } from '../../layout/decode.js';
import { SLOT_SIZE } from '../../layout/threads.js';
import { objectionTo } from '../classes/checks.js';
import { initialize } from '../classes/initialization.js';
import { isSignaturePolymorphic, selectSpecial } from '../classes/lookup.js';
import type { RuntimeMethod } from '../classes/members.js';
import { resolveClass, resolveField, resolveMethod } from '../classes/resolution.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import { CALL_ARGUMENTS_SIZE, CALL_RESULT_SIZE, VmCell } from '../core/engine.js';
import { isInstanceOf } from '../exceptions.js';
import { resolveDynamicConstant, resolveHandleConstant } from '../invoke/constants.js';
import { linkCallSite, linkPolymorphicCall } from '../invoke/linkage.js';
import type { Linkage } from '../invoke/spinning.js';
import { JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';
import { isForwarding } from './code.js';

/** The operand of a `checkcast` or `instanceof` whose class cannot be loaded. */
export const MISSING_CLASS = 0;

interface Site {
  readonly method: RuntimeMethod;
  readonly from: RuntimeClass;
  readonly cell: number;
  readonly op: Op;
  /** Into the constant pool. */
  readonly index: number;
}

export function* linkInstruction(vm: Vm, method: RuntimeMethod, pc: number): Task {
  const bytes = method.code?.bytes;
  const objection = objectionTo(vm, method, pc);
  if (objection || !bytes) throw new JavaError('VerifyError', objection);
  const op: Op = bytes[pc];
  const index = op === Op.ldc ? bytes[pc + 1] : (bytes[pc + 1] << 8) | bytes[pc + 2];
  const site = { method, from: method.owner, cell: vm.code.cellAt(method.id, pc), op, index };
  if (op <= Op.ldc2_w) yield* linkConstant(vm, site);
  else if (op <= Op.putfield) yield* linkField(vm, site);
  else if (op <= Op.invokeinterface) yield* linkCall(vm, site);
  else if (op === Op.invokedynamic) {
    const linkage = yield* linkCallSite(vm, site.from, index, site.cell);
    patchLinkage(vm, site, linkage, site.from.file.pool.dynamic(index).descriptor);
  } else if (op === Op.checkcast || op === Op.instanceof) yield* linkTypeTest(vm, site);
  else yield* linkType(vm, site);
}

function* linkConstant(vm: Vm, { from, cell, index, op }: Site): Task {
  const { pool } = from.file;
  switch (pool.tag(index)) {
    case Tag.string:
      return vm.code.patch(
        cell,
        Cell.push32,
        from.link(index) || from.setLink(index, vm.strings.intern(pool.string(index))),
      );
    case Tag.class:
      return vm.code.patch(cell, Cell.push32, (yield* resolveClass(vm, from, index)).mirror);
    case Tag.dynamic: {
      const address = yield* resolveDynamicConstant(vm, from, index);
      vm.code.patch(cell, op === Op.ldc2_w ? Cell.push64 : Cell.push32, vm.memory.i32(address));
      if (op === Op.ldc2_w) vm.memory.bytes.copyWithin(cell + CELL_OPERAND, address, address + 8);
      return;
    }
    default:
      return vm.code.patch(cell, Cell.push32, yield* resolveHandleConstant(vm, from, index));
  }
}

function* linkField(vm: Vm, { method, from, cell, op, index }: Site): Task {
  const field = yield* resolveField(vm, from, index);
  const name = `${field.owner.javaName}.${field.name}`;
  const kind = field.isStatic ? 'static' : 'non-static';
  if (field.isStatic !== op <= Op.putstatic) {
    throw new JavaError(
      'IncompatibleClassChangeError',
      `Expected ${field.isStatic ? 'non-static' : 'static'} field ${name}`,
    );
  }
  if (field.access & Access.final && (op === Op.putfield || op === Op.putstatic)) {
    const update = `Update to ${kind} final field ${name} attempted from a different`;
    const initializer = field.isStatic ? '<clinit>' : '<init>';
    if (field.owner !== from) {
      throw new JavaError('IllegalAccessError', `${update} class (${from.javaName}) than the field's declaring class`);
    }
    if (from.file.major >= JAVA_9 && method.name !== initializer) {
      throw new JavaError(
        'IllegalAccessError',
        `${update} method (${method.name}) than the initializer method ${initializer} `,
      );
    }
  }
  if (field.isStatic) yield* initialize(vm, field.owner);
  vm.code.patch(cell, fieldCell(op, field.type), field.offset, field.isStatic ? field.owner : undefined);
}

const JAVA_9 = 53;

function* linkCall(vm: Vm, site: Site): Task {
  const { from, cell, op, index } = site;
  const method = yield* resolveMethod(vm, from, index, op === Op.invokestatic || op === Op.invokespecial);
  const { classIndex, descriptor } = from.file.pool.member(index);
  const isStatic = method.is(Access.static);
  if (isStatic !== (op === Op.invokestatic)) {
    throw new JavaError(
      'IncompatibleClassChangeError',
      `${isStatic ? 'Expecting non-static' : 'Expected static'} method '${method}'`,
    );
  }
  if (isSignaturePolymorphic(method) && !isForwarding(method)) {
    return patchLinkage(vm, site, yield* linkPolymorphicCall(vm, from, index), descriptor);
  }

  setCallShape(vm, cell, descriptor, !isStatic);
  if (isStatic) {
    yield* initialize(vm, method.owner);
    vm.code.patch(cell, Op.invokestatic, method.id, method.owner);
  } else if (op === Op.invokespecial) {
    const named = yield* resolveClass(vm, from, classIndex);
    const isSuperCall = method.name !== '<init>' && !named.isInterface && named !== from && from.extends(named);
    vm.code.patch(cell, Op.invokespecial, selectSpecial((isSuperCall && from.superclass) || named, method).id);
  } else {
    const hasOneTarget = method.is(Access.private | Access.final) || (method.owner.access & Access.final) !== 0;
    vm.code.patch(cell, hasOneTarget ? Op.invokespecial : Op.invokevirtual, method.id);
  }
}

function patchLinkage(vm: Vm, { cell, op }: Site, { target, appendix }: Linkage, descriptor: string): void {
  // Another thread may have linked it meanwhile, and the first stands.
  if (vm.memory.bytes[cell] !== Cell.pending) return;
  const hasReceiver = op !== Op.invokedynamic && op !== Op.invokestatic;
  setCallShape(vm, cell, descriptor, hasReceiver);
  if (appendix !== 0) vm.heap.pin(appendix);
  vm.code.patch(cell, VmCell.invoke_with_appendix, vm.code.keep([target.id, appendix, Number(hasReceiver)]));
}

function setCallShape({ memory }: Vm, cell: number, descriptor: string, hasReceiver: boolean): void {
  const { slots, returns } = parseMethodDescriptor(descriptor);
  memory.view.setUint16(cell + CALL_ARGUMENTS_SIZE, (slots + Number(hasReceiver)) * SLOT_SIZE, true);
  memory.view.setUint8(cell + CALL_RESULT_SIZE, slotsOf(returns) * SLOT_SIZE);
}

/** A test of null needs no class, so it works for one that is missing. Any other object misses the type cache. */
function* linkTypeTest(vm: Vm, site: Site): Task {
  const isNull = vm.memory.i32(vm.scheduler.current.sp - SLOT_SIZE) === 0;
  try {
    yield* linkType(vm, site);
  } catch (error) {
    if (!isNull || !isInstanceOf(vm, error, 'java/lang/LinkageError')) throw error;
    vm.code.patch(site.cell, site.op, MISSING_CLASS);
  }
}

function* linkType(vm: Vm, { from, cell, op, index }: Site): Task {
  const type = yield* resolveClass(vm, from, index);
  if (op !== Op.new) return vm.code.patch(cell, op, (op === Op.anewarray ? vm.classes.arrayOf(type) : type).id);
  if (type.access & (Access.abstract | Access.interface)) throw new JavaError('InstantiationError', type.javaName);
  yield* initialize(vm, type);
  vm.code.patch(cell, op, type.record, type);
}
