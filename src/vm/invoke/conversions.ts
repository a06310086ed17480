// The conversions between a functional interface's types and those of the method that implements it, as
// LambdaMetafactory specifies them. Types are descriptors.
import type { CodeBuilder } from '../../classfile/code-builder.js';
import { classNameOf, descriptorOf, isReference, PRIMITIVE_NAMES } from '../../classfile/descriptors.js';
import { Op } from '../../classfile/op.js';
import { boxClassName, boxedType, widensTo } from '../../classfile/primitives.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import type { Vm } from '../vm.js';
import { OBJECT } from './spinning.js';

const WIDENINGS: Readonly<Record<string, Op | undefined>> = {
  IJ: Op.i2l,
  IF: Op.i2f,
  ID: Op.i2d,
  JF: Op.l2f,
  JD: Op.l2d,
  FD: Op.f2d,
};

/** Converts the top operand. A reference is first cast to `checked`, the type that the source code had. */
export function convert(code: CodeBuilder, from: string, to: string, checked: string): void {
  if (from === 'V' || to === 'V') return;
  if (!isReference(from)) {
    const primitive = isReference(to) ? (boxedType(classNameOf(to)) ?? from) : to;
    widen(code, from, primitive);
    if (!isReference(to)) return;
    const box = boxClassName(primitive);
    code.invoke(Op.invokestatic, box, 'valueOf', `(${primitive})${descriptorOf(box)}`);
    return;
  }
  const source = isReference(checked) ? checked : from;
  cast(code, from, source);
  if (isReference(to)) return cast(code, source, to);

  const wrapped = boxedType(classNameOf(source));
  const primitive = wrapped ?? to;
  const box = wrapped || to === 'Z' || to === 'C' ? boxClassName(primitive) : 'java/lang/Number';
  cast(code, source, descriptorOf(box));
  code.invoke(Op.invokevirtual, box, `${PRIMITIVE_NAMES[primitive]}Value`, `()${primitive}`);
  widen(code, primitive, to);
}

/** Unless `isStrict`, it is enough that a cast might succeed. */
export function isConvertible(vm: Vm, from: RuntimeClass, to: RuntimeClass, isStrict: boolean): boolean {
  if (from === to) return true;
  if (from.descriptor === 'V' || to.descriptor === 'V') return false;
  if (!to.isPrimitive) {
    return from.isPrimitive
      ? vm.classes.boot(boxClassName(from.descriptor)).isSubtypeOf(to)
      : !isStrict || from.isSubtypeOf(to);
  }
  const primitive = from.isPrimitive ? from.descriptor : boxedType(from.name);
  return primitive === undefined ? !isStrict : widensTo(primitive, to.descriptor);
}

function widen(code: CodeBuilder, from: string, to: string): void {
  const op = WIDENINGS[('BSC'.includes(from) ? 'I' : from) + to];
  if (op !== undefined) code.op(op);
}

function cast(code: CodeBuilder, from: string, to: string): void {
  if (from !== to && to !== OBJECT) code.type(Op.checkcast, classNameOf(to));
}
