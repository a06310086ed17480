// Calls and creations, once their receivers and arguments are evaluated.
import { Access } from '../../classfile/access.js';
import { signature } from '../../classfile/attributes.js';
import { isReference, parseMethodDescriptor } from '../../classfile/descriptors.js';
import type { ReplayClass, ReplayMethod } from '../../replay/classes.js';
import { NULL, type ObjectValue, primitiveValue } from '../../replay/values.js';
import { UserError } from '../../support/errors.js';
import { didYouMean } from '../class-names.js';
import { type Datum, textOf, unboxed } from '../display.js';
import type { Sandbox } from '../sandbox.js';
import { Thrown } from './errors.js';
import { choose, chooseAsCompiled, type Choice, methodsOf } from './overloads.js';
import { shortcut } from './shortcuts.js';
import { declaredType, dynamicType, type Operand, type Types } from './types.js';

/** The class in which a method is looked up, and its instance if there is one. */
export interface Target {
  readonly type: ReplayClass;
  /** The receiver's type to the compiler. A method of `type` is called only if none of this one's fits. */
  readonly declared?: ReplayClass;
  readonly receiver?: Datum;
  /** Through `super`. */
  readonly isExact?: boolean;
}

export function zeroOf(descriptor: string): Operand {
  if (isReference(descriptor)) return { datum: NULL, declared: descriptor };
  return { datum: descriptor === 'V' ? { kind: 'void' } : primitiveValue(descriptor, descriptor === 'J' ? 0n : 0) };
}

export class Invoker {
  constructor(
    private readonly sandbox: Sandbox,
    private readonly types: Types,
  ) {}

  /** With `isDry`, runs nothing and gives a zero of the result's type. */
  call(target: Target, name: string, args: readonly Operand[], isDry = false): Operand {
    const { type, receiver, isExact } = target;
    const choice =
      chooseAsCompiled(this.types, methodsOf(target.declared ?? type, name), args) ??
      choose(this.types, this.overloads(type, name), args);
    const { method } = choice;
    const { returns } = parseMethodDescriptor(method.descriptor);
    const declared = declaredType(returns, signature(method.owner.requireFile(), method.member)?.replace(/.*\)/, ''));
    if (isDry) return zeroOf(returns);
    if (method.isStatic) return { datum: this.sandbox.invoke(method, this.pass(choice, args)), declared };
    if (!receiver) throw new UserError(`${name} is not static, and needs an object.`);
    if (receiver.kind === 'null') throw new Thrown(`java.lang.NullPointerException: cannot call ${name} on null`);

    const isVirtual = !isExact && !(method.member.access & Access.private);
    const selected = isVirtual ? this.select(receiver, method) : method;
    const given = args.map(({ datum }) => datum);
    const known = selected && shortcut(this.sandbox.heap, selected, receiver, given);
    if (known) return { ...known, declared };
    return { datum: this.sandbox.invoke(method, [receiver, ...this.pass(choice, args)], { isVirtual }), declared };
  }

  construct(type: ReplayClass, args: readonly Operand[]): Operand {
    if (type.requireFile().access & (Access.abstract | Access.interface))
      throw new UserError(`${type.name} is abstract.`);
    const choice = choose(this.types, this.overloads(type, '<init>'), args);
    return { datum: this.sandbox.invoke(choice.method, this.pass(choice, args)) };
  }

  newArray(descriptor: string, lengths: readonly number[]): ObjectValue {
    return this.sandbox.newArray(descriptor, lengths, this.types.elementClassOf(descriptor));
  }

  /** The elements must be convertible. */
  arrayOf(descriptor: string, elements: readonly Datum[]): ObjectValue {
    const array = this.newArray(descriptor, [elements.length]);
    const converted = elements.map((datum) => this.types.convert(datum, descriptor.slice(1)));
    this.sandbox.setElements(array, 0, converted);
    return array;
  }

  /** JLS §5.1.11. */
  stringOf(datum: Datum): string {
    const { sandbox } = this;
    const primitive = 'value' in datum ? datum : unboxed(sandbox.heap, datum);
    if (primitive) return sandbox.primitiveText(primitive);
    if (datum.kind === 'void') throw new UserError('A void method has no value.');
    const text = textOf(sandbox.heap, datum);
    if (text !== undefined || datum.kind !== 'object') return text ?? 'null';
    const { datum: result } = this.call({ type: datum.class, receiver: datum }, 'toString', []);
    return textOf(sandbox.heap, result) ?? 'null';
  }

  private overloads(type: ReplayClass, name: string): readonly ReplayMethod[] {
    const methods = methodsOf(type, name);
    if (methods.length > 0) return methods;
    const names = type.supertypes.flatMap((owner) => owner.methods.map((method) => method.name));
    throw new UserError(`${type.name} has no method ${name}.${didYouMean(name, names)}`);
  }

  /** Undefined where only the VM can tell. */
  private select(receiver: Datum, { name, descriptor }: ReplayMethod): ReplayMethod | undefined {
    const own = receiver.kind === 'object' ? receiver.class : this.types.classOf(dynamicType(receiver));
    const method = own && methodsOf(own, name).find((each) => each.descriptor === descriptor);
    // Which default method wins is for the VM to say.
    return method && !(method.owner.requireFile().access & Access.interface) ? method : undefined;
  }

  private pass({ method, parameters, isSpread }: Choice, args: readonly Operand[]): Datum[] {
    const values = args.map(({ datum, isConstant }, at) => {
      const isLiteral = isConstant && datum.kind === 'text';
      return isLiteral
        ? this.sandbox.newString(datum.text, { isInterned: true })
        : this.types.convert(datum, parameters[at]);
    });
    if (!isSpread) return values;
    const declared = parseMethodDescriptor(method.descriptor).parameters;
    const last = declared.length - 1;
    return [...values.slice(0, last), this.arrayOf(declared[last], values.slice(last))];
  }
}
