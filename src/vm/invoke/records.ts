// Links a record's toString, equals and hashCode, which the JDK's ObjectMethods would assemble from method handles.
import { Access } from '../../classfile/access.js';
import type { CodeBuilder } from '../../classfile/code-builder.js';
import { ReferenceKind, Tag } from '../../classfile/constant-pool.js';
import { descriptorOf, isReference } from '../../classfile/descriptors.js';
import { Op } from '../../classfile/op.js';
import { boxClassName } from '../../classfile/primitives.js';
import type { RuntimeField } from '../classes/members.js';
import { resolveField } from '../classes/resolution.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import type { Task } from '../task.js';
import type { Vm } from '../vm.js';
import { concatenate, type Part } from './concatenation.js';
import { type CallSite, finishClass, type Linkage, OBJECT, startClass, STRING } from './spinning.js';

const OBJECTS = 'java/util/Objects';

export function* linkRecordMethod(vm: Vm, { from, name, descriptor, args }: CallSite): Task<Linkage | undefined> {
  const { pool, name: className } = from.file;
  const [record, names, ...getters] = args;
  if (pool.tag(record) !== Tag.class || pool.className(record) !== className || pool.tag(names) !== Tag.string)
    return undefined;
  const fields: RuntimeField[] = [];
  for (const getter of getters) {
    if (pool.tag(getter) !== Tag.methodHandle || pool.methodHandle(getter).kind !== ReferenceKind.getField)
      return undefined;
    fields.push(yield* resolveField(vm, from, pool.methodHandle(getter).reference));
  }
  const labels = pool.string(names).split(';').filter(Boolean);
  if (labels.length !== fields.length || fields.some(({ owner, access }) => owner !== from || access & Access.static))
    return undefined;

  const self = descriptorOf(className);
  const assemble = new Map<string, (code: CodeBuilder) => void>([
    [`toString(${self})${STRING}`, (code) => toString(code, from, fields, labels)],
    [`hashCode(${self})I`, (code) => hashCode(code, fields)],
    [`equals(${self}${OBJECT})Z`, (code) => equals(code, className, fields)],
  ]).get(name + descriptor);
  return (
    assemble && {
      target: yield* finishClass(vm, from, startClass(from, '$$Record'), descriptor, assemble),
      appendix: 0,
    }
  );
}

function get(code: CodeBuilder, slot: number, { owner, name, descriptor }: RuntimeField): CodeBuilder {
  return code.load(OBJECT, slot).field(Op.getfield, owner.file.name, name, descriptor);
}

function simpleName({ file, innerClassEntry: entry }: RuntimeClass): string {
  return entry?.name ? file.pool.utf8(entry.name) : file.name.slice(file.name.lastIndexOf('/') + 1);
}

function toString(
  code: CodeBuilder,
  type: RuntimeClass,
  fields: readonly RuntimeField[],
  labels: readonly string[],
): void {
  const start = `${simpleName(type)}[`;
  if (fields.length === 0) return void code.string(`${start}]`).return(STRING);
  const parts = fields.flatMap((field, at): Part[] => [
    `${at === 0 ? start : ', '}${labels[at]}=`,
    { type: field.descriptor, push: () => get(code, 0, field) },
  ]);
  concatenate(code, [...parts, ']']);
}

function hashCode(code: CodeBuilder, fields: readonly RuntimeField[]): void {
  if (fields.length === 0) code.int(0);
  fields.forEach((field, at) => {
    if (at > 0) code.int(31).op(Op.imul);
    get(code, 0, field);
    if (isReference(field.type)) code.invoke(Op.invokestatic, OBJECTS, 'hashCode', `(${OBJECT})I`);
    else if ('ZJFD'.includes(field.type))
      code.invoke(Op.invokestatic, boxClassName(field.type), 'hashCode', `(${field.type})I`);
    if (at > 0) code.op(Op.iadd);
  });
  code.return('I');
}

/** The JDK compares the last component first, which a component's own `equals` can tell. */
function equals(code: CodeBuilder, className: string, fields: readonly RuntimeField[]): void {
  code.op(Op.aload_0).op(Op.aload_1).jump(Op.if_acmpeq, 'equal');
  code.op(Op.aload_1).type(Op.instanceof, className).jump(Op.ifeq, 'different');
  code.op(Op.aload_1).type(Op.checkcast, className).op(Op.astore_1);
  for (const field of fields.toReversed()) {
    const { type } = field;
    get(get(code, 0, field), 1, field);
    if (isReference(type)) {
      code.invoke(Op.invokestatic, OBJECTS, 'equals', `(${OBJECT}${OBJECT})Z`).jump(Op.ifeq, 'different');
    } else if (type === 'F' || type === 'D') {
      code.invoke(Op.invokestatic, boxClassName(type), 'compare', `(${type}${type})I`).jump(Op.ifne, 'different');
    } else if (type === 'J') code.op(Op.lcmp).jump(Op.ifne, 'different');
    else code.jump(Op.if_icmpne, 'different');
  }
  code.mark('equal').int(1).return('Z').mark('different').int(0).return('Z');
}
