// `--method`: choosing a method by its name and the text of its arguments, and calling it.
import { Access } from '../../classfile/access.js';
import { isReference, javaTypeName } from '../../classfile/descriptors.js';
import { Op } from '../../classfile/op.js';
import type { Primitive, Ref } from '../../layout/memory.js';
import { UserError } from '../../support/errors.js';
import { nearest } from '../../support/spelling.js';
import { plural } from '../../support/text.js';
import { call, construct } from '../calls.js';
import { initialize } from '../classes/initialization.js';
import { describeMethod, type RuntimeMethod } from '../classes/members.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import type { Task, Value } from '../task.js';
import type { Vm } from '../vm.js';
import { type Argument, ArgumentReader, hasDefaultConstructor, valueOf } from './arguments.js';
import { ValuePrinter } from './value-text.js';

/** The method exists, but not for these arguments. */
export class ArgumentMismatch extends UserError {}

export interface MethodCall {
  readonly type: RuntimeClass;
  readonly method: RuntimeMethod;
  readonly args: readonly Argument[];
}

/** What a call did, as text that is equal for classes that do the same. */
export interface Returned {
  /** Absent for a void method. */
  readonly result?: string;
  /** The arrays and objects among the arguments, if it changed any. */
  readonly changed?: readonly string[];
  /** The position after its return. */
  readonly step: number;
}

const FORMS = 'Arguments look like 3, 2.5, true, text, [1,2], null, or new for an object with a default constructor.';

const signatureOf = ({ name, descriptor }: RuntimeMethod): string => describeMethod(undefined, name, descriptor);

/** Declared or inherited, without those that are overridden. */
function methodsOf(type: RuntimeClass, isWanted: (name: string) => boolean): RuntimeMethod[] {
  const owners = [];
  for (let owner: RuntimeClass | undefined = type; owner; owner = owner.superclass) owners.push(owner);
  const found = new Map<string, RuntimeMethod>();
  for (const owner of [...owners, ...type.superinterfaces]) {
    for (const method of owner.methods) {
      if (!isWanted(method.name) || method.name[0] === '<' || method.is(Access.bridge | Access.abstract)) continue;
      const key = method.name + method.signature.parameters.join();
      if (!found.has(key)) found.set(key, method);
    }
  }
  return [...found.values()];
}

/** The methods that `NAME` or `NAME(DESCRIPTOR)` may mean. The descriptor's result may be left out. */
export function overloadsOf(type: RuntimeClass, selector: string): RuntimeMethod[] {
  const [name] = selector.split('(');
  const named = methodsOf(type, (each) => each === name);
  const overloads = named.filter((method) => (method.name + method.descriptor).startsWith(selector));
  if (overloads.length > 0) return overloads;
  const names = [...new Set(methodsOf(type, () => true).flatMap((each) => (each.owner.superclass ? each.name : [])))];
  const similar = nearest(name, names);
  const known = named.length > 0 ? named.map(({ descriptor }) => name + descriptor) : names;
  const hint = similar && named.length === 0 ? `Did you mean ${similar}?` : `It has: ${known.join(', ') || 'none'}.`;
  throw new UserError(`${type.javaName} has no method ${selector}. ${hint}`);
}

/** Gives why not, if the texts are no arguments for the method. */
function* bind(vm: Vm, method: RuntimeMethod, texts: readonly string[]): Task<Argument[] | string> {
  const { parameters } = method.signature;
  const fixed = parameters.length - 1;
  const isSpread = method.is(Access.varargs) && texts.length >= fixed && !/^(\[|null$)/.test(texts[fixed] ?? '');
  if (isSpread) texts = [...texts.slice(0, fixed), `[${texts.slice(fixed).map(asElement).join()}]`];
  if (texts.length !== parameters.length) {
    return `takes ${plural(parameters.length, 'argument')}, not ${texts.length}`;
  }
  const reader = new ArgumentReader(vm, method.owner.loader);
  const args = [];
  for (const [index, type] of parameters.entries()) {
    const argument = yield* reader.read(texts[index], type);
    if (!argument) return `cannot take ${texts[index] || 'nothing'} as ${javaTypeName(type)} (argument ${index + 1})`;
    args.push(isSpread && index === fixed ? { ...argument, cost: argument.cost + SPREAD_COST } : argument);
  }
  return args;
}

/** As in Java, a method of variable arity is the last resort. */
const SPREAD_COST = 1000;

const asElement = (text: string): string => (/^[^"'[].*[,[\]"]|^$/s.test(text) ? JSON.stringify(text) : text);

/** Loads what the arguments need, but runs nothing of the program's. */
export function* prepareCall(
  vm: Vm,
  type: RuntimeClass,
  overloads: readonly RuntimeMethod[],
  texts: readonly string[],
): Task<MethodCall> {
  const fitting: (MethodCall & { cost: number })[] = [];
  const reasons: string[] = [];
  for (const method of overloads) {
    const args = yield* bind(vm, method, texts);
    if (typeof args === 'string') reasons.push(`${signatureOf(method)} ${args}.`);
    else fitting.push({ type, method, args, cost: args.reduce((sum, { cost }) => sum + cost, 0) });
  }
  const [best, ...others] = fitting.sort((a, b) => a.cost - b.cost);
  if (!best) throw new ArgumentMismatch(`${reasons.join(' ')} ${FORMS}`);
  if (others[0]?.cost === best.cost) {
    const choices = fitting.map(({ method }) => `--method '${method.name}${method.descriptor}'`);
    throw new UserError(`These arguments fit several methods. Choose one: ${choices.join(' or ')}.`);
  }
  if (!best.method.is(Access.static) && !hasDefaultConstructor(type)) {
    throw new UserError(
      `${signatureOf(best.method)} needs an instance of ${type.javaName}, which is abstract or has no constructor ` +
        'without parameters. Call it from a static method, and name that one.',
    );
  }
  return best;
}

/** A constructor that only calls Object's does nothing, and without its steps the method's first is step 0. */
function* newReceiver(vm: Vm, type: RuntimeClass): Task<Ref> {
  const code = type.declaredMethod('<init>', '()V')?.code?.bytes;
  const callsSuper = code?.length === 5 && code[0] === Op.aload_0 && code[1] === Op.invokespecial;
  const isEmpty = callsSuper && code[4] === Op.return && type.superclass?.name === 'java/lang/Object';
  return isEmpty ? vm.heap.newObject(type) : yield* construct(vm, type, '()V');
}

/** `values` are the arguments, without the receiver. */
function* invoke(vm: Vm, { type, method, args }: MethodCall): Task<{ result: Value; values: Primitive[] }> {
  yield* initialize(vm, type);
  const receiver = method.is(Access.static) ? [] : [yield* newReceiver(vm, type)];
  const values: Primitive[] = [];
  for (const argument of args) values.push(yield* valueOf(argument));
  return { result: yield* call(vm, method, ...receiver, ...values), values };
}

export function* invokeAndDescribe(vm: Vm, prepared: MethodCall): Task<Returned> {
  const { parameters, returns } = prepared.method.signature;
  const { result, values } = yield* invoke(vm, prepared);
  const step = vm.steps;
  const printer = new ValuePrinter(vm, true);
  const objects: string[] = [];
  let isChanged = false;
  for (const [index, type] of parameters.entries()) {
    if (!isReference(type)) continue;
    objects.push(yield* printer.text(type, values[index]));
    // Looking at it beforehand could have run code of the program's.
    isChanged ||= objects.at(-1) !== (yield* printer.text(type, yield* valueOf(prepared.args[index])));
  }
  const text = result === undefined ? undefined : yield* printer.text(returns, result);
  return { result: text, changed: isChanged ? objects : undefined, step };
}

/** Prints the result, if there is one, on a line of its own; unless the VM has a taker for it. */
export function* invokeAndReport(vm: Vm, prepared: MethodCall): Task {
  if (vm.onReturn) return vm.onReturn(yield* invokeAndDescribe(vm, prepared));
  const { result } = yield* invoke(vm, prepared);
  if (result === undefined) return;
  vm.door.printLine(1, yield* new ValuePrinter(vm, false).text(prepared.method.signature.returns, result));
}
