// Reads and checks the static arguments of LambdaMetafactory's two bootstrap methods.
import { Access } from '../../classfile/access.js';
import { ReferenceKind, Tag } from '../../classfile/constant-pool.js';
import { classNameOf, descriptorOf, parseMethodDescriptor } from '../../classfile/descriptors.js';
import { loadClass, loadTypes } from '../classes/loading.js';
import { isSignaturePolymorphic } from '../classes/lookup.js';
import type { RuntimeMethod } from '../classes/members.js';
import { resolveClass, resolveMethod } from '../classes/resolution.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import type { Task } from '../task.js';
import type { Vm } from '../vm.js';
import { isConvertible } from './conversions.js';
import type { CallSite } from './spinning.js';

// The flags of `altMetafactory`.
const SERIALIZABLE = 1;
const MARKERS = 2;
const BRIDGES = 4;

export interface Lambda {
  readonly site: CallSite;
  readonly captured: readonly string[];
  /** The functional interface, and then the markers. */
  readonly interfaces: readonly string[];
  /** Of the interface's method, and then of its bridges. */
  readonly descriptors: readonly string[];
  /** The descriptor before erasure. */
  readonly instantiated: string;
  readonly isSerializable: boolean;
  /** The implementation: how it is called, the class that the reference names, and the method. */
  readonly kind: ReferenceKind;
  readonly named: RuntimeClass;
  readonly method: RuntimeMethod;
  /** Its type as a method handle: with the receiver, or giving the new object. */
  readonly takes: readonly string[];
  readonly gives: string;
}

export function* readLambda(vm: Vm, site: CallSite): Task<Lambda | undefined> {
  const { from, args } = site;
  const { pool } = from.file;
  const tags = [Tag.methodType, Tag.methodHandle, Tag.methodType];
  const { parameters: captured, returns } = parseMethodDescriptor(site.descriptor);
  if (returns[0] !== 'L' || tags.some((tag, at) => pool.tag(args[at]) !== tag)) return undefined;

  const rest = args.slice(tags.length);
  const takeInt = (): number => (pool.tag(rest[0]) === Tag.integer ? pool.integer(rest.splice(0, 1)[0]) : -1);
  const flags = rest.length > 0 ? takeInt() : 0;
  const takeList = (flag: number, tag: Tag): string[] | undefined => {
    const count = flags & flag ? takeInt() : 0;
    const list = rest.splice(0, count);
    const isWhole = list.length === count && list.every((index) => pool.tag(index) === tag);
    return isWhole ? list.map((index) => pool.text(index, tag)) : undefined;
  };
  const [markers, bridges] = [takeList(MARKERS, Tag.class), takeList(BRIDGES, Tag.methodType)];
  const { kind, reference } = pool.methodHandle(args[1]);
  if (!markers || !bridges || rest.length > 0 || kind < ReferenceKind.invokeVirtual) return undefined;

  const method = yield* resolveMethod(vm, from, reference);
  const named = yield* resolveClass(vm, from, pool.member(reference).classIndex);
  const isStatic = kind === ReferenceKind.invokeStatic;
  const isConstructor = kind === ReferenceKind.newInvokeSpecial;
  if (named.isArray || isStatic !== method.is(Access.static) || isSignaturePolymorphic(method)) return undefined;
  const owner = descriptorOf(named.file.name);
  return {
    site,
    captured,
    interfaces: [...new Set([classNameOf(returns), ...markers])],
    descriptors: [pool.methodType(args[0]), ...bridges],
    instantiated: pool.methodType(args[2]),
    isSerializable: (flags & SERIALIZABLE) !== 0,
    kind,
    named,
    method,
    takes: isStatic || isConstructor ? method.signature.parameters : [owner, ...method.signature.parameters],
    gives: isConstructor ? owner : method.signature.returns,
  };
}

/** Whether the types fit together. It loads them all, as resolving the method types would. */
export function* isSound(vm: Vm, lambda: Lambda): Task<boolean> {
  const { from, name } = lambda.site;
  const typesOf = (descriptor: string): Task<RuntimeClass[]> => {
    const { parameters, returns } = parseMethodDescriptor(descriptor);
    return loadTypes(vm, from.loader, [returns, ...parameters]);
  };
  const [, ...captured] = yield* typesOf(lambda.site.descriptor);
  const [gives, ...takes] = yield* loadTypes(vm, from.loader, [lambda.gives, ...lambda.takes]);
  const [result, ...passed] = yield* typesOf(lambda.instantiated);
  for (const each of lambda.interfaces) if (!(yield* loadClass(vm, from.loader, each)).isInterface) return false;
  for (const descriptor of lambda.descriptors) {
    const [erasedResult, ...erased] = yield* typesOf(descriptor);
    if (erased.length !== passed.length || passed.some((type, at) => !type.isSubtypeOf(erased[at]))) return false;
    if (!isConvertible(vm, result, erasedResult, true)) return false;
  }

  const given = [...captured, ...passed];
  const hasReceiver = takes.length > lambda.method.signature.parameters.length;
  const fits = (type: RuntimeClass, at: number): boolean => {
    if (at === 0 && hasReceiver) return type.isSubtypeOf(lambda.kind === ReferenceKind.invokeSpecial ? from : takes[0]);
    return at < captured.length ? type === takes[at] : isConvertible(vm, type, takes[at], true);
  };
  return (
    !name.startsWith('<') &&
    new Set(lambda.descriptors).size === lambda.descriptors.length &&
    given.length === takes.length &&
    given.every(fits) &&
    (result.descriptor === 'V' || isConvertible(vm, gives, result, false))
  );
}
