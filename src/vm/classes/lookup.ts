// Finding members by name (JVMS §5.4.3.2–4), and selecting the method that a call runs (§5.4.6).
import { Access } from '../../classfile/access.js';
import { JavaError } from '../task.js';
import { describeMethod, type RuntimeField, type RuntimeMethod } from './members.js';
import type { RuntimeClass } from './runtime-class.js';

export function lookUpField(type: RuntimeClass, name: string, descriptor: string): RuntimeField | undefined {
  let field = type.fields.find((candidate) => candidate.name === name && candidate.descriptor === descriptor);
  for (const superinterface of field ? [] : type.interfaces) field ??= lookUpField(superinterface, name, descriptor);
  return field ?? (type.superclass && lookUpField(type.superclass, name, descriptor));
}

/** In a class or an interface. A signature-polymorphic method matches any descriptor. */
export function lookUpMethod(type: RuntimeClass, name: string, descriptor: string): RuntimeMethod | undefined {
  for (let owner: RuntimeClass | undefined = type; owner; owner = owner.superclass) {
    const method = owner.declaredMethod(name, descriptor) ?? polymorphicMethod(owner, name);
    const isObjectsOwn = type.isInterface && owner !== type && (!method?.is(Access.public) || method.is(Access.static));
    if (method && !isObjectsOwn) return method;
    if (name === '<init>') return undefined;
  }
  const inherited = maximallySpecific(type, name, descriptor);
  return inherited.find((method) => !method.is(Access.abstract)) ?? inherited[0];
}

/** JVMS §2.9.3. */
export function isSignaturePolymorphic({ owner, access }: RuntimeMethod): boolean {
  return hasPolymorphicMethods(owner) && (~access & (Access.native | Access.varargs)) === 0;
}

function hasPolymorphicMethods({ name }: RuntimeClass): boolean {
  return name === 'java/lang/invoke/MethodHandle' || name === 'java/lang/invoke/VarHandle';
}

function polymorphicMethod(owner: RuntimeClass, name: string): RuntimeMethod | undefined {
  const method = hasPolymorphicMethods(owner) ? owner.declaredMethod(name) : undefined;
  return method && isSignaturePolymorphic(method) ? method : undefined;
}

function maximallySpecific(type: RuntimeClass, name: string, descriptor: string): RuntimeMethod[] {
  const candidates = [...type.superinterfaces]
    .flatMap((superinterface) => superinterface.declaredMethod(name, descriptor) ?? [])
    .filter((method) => !method.is(Access.private | Access.static));
  return candidates.filter(({ owner }) => !candidates.some((other) => other.owner.superinterfaces.has(owner)));
}

/** What a virtual or interface call of `resolved` runs on an instance of `receiver`. Never an abstract method. */
export function selectMethod(receiver: RuntimeClass, resolved: RuntimeMethod): RuntimeMethod {
  if (resolved.is(Access.private)) return resolved;
  const { name, descriptor, owner } = resolved;
  if (owner.isInterface && !receiver.isSubtypeOf(owner)) {
    const message = `Class ${receiver.javaName} does not implement the requested interface ${owner.javaName}`;
    throw new JavaError('IncompatibleClassChangeError', message);
  }
  for (let type: RuntimeClass | undefined = receiver; type; type = type.superclass) {
    const method = type.declaredMethod(name, descriptor);
    if (!method || !overrides(method, resolved)) continue;
    if (method.is(Access.abstract)) throw notImplemented(receiver, resolved);
    if (owner.isInterface && !method.is(Access.public)) throw new JavaError('IllegalAccessError', `'${method}'`);
    return method;
  }
  return selectDefaultMethod(receiver, resolved);
}

/** What `invokespecial` runs when it starts looking in `type`. */
export function selectSpecial(type: RuntimeClass, resolved: RuntimeMethod): RuntimeMethod {
  const method = lookUpMethod(type, resolved.name, resolved.descriptor) ?? resolved;
  if (method.owner !== type && method.owner.isInterface) return selectDefaultMethod(type, resolved);
  if (method.is(Access.abstract)) throw new JavaError('AbstractMethodError', `'${method}'`);
  return method;
}

function selectDefaultMethod(receiver: RuntimeClass, resolved: RuntimeMethod): RuntimeMethod {
  const defaults = maximallySpecific(receiver, resolved.name, resolved.descriptor).filter(
    (m) => !m.is(Access.abstract),
  );
  if (defaults.length === 0) throw notImplemented(receiver, resolved);
  if (defaults.length === 1) return defaults[0];
  const names = defaults.map(({ owner, name }) => `${owner.name}.${name}`).join(' ');
  throw new JavaError('IncompatibleClassChangeError', `Conflicting default methods: ${names}`);
}

/** JVMS §5.4.5: a package's method is overridden from outside it only by way of one that is more visible. */
function overrides(method: RuntimeMethod, other: RuntimeMethod): boolean {
  if (method === other) return true;
  if (method.is(Access.private | Access.static)) return false;
  if (other.is(Access.public | Access.protected) || method.owner.sharesPackageWith(other.owner)) return true;
  for (let type = method.owner.superclass; type && type !== other.owner; type = type.superclass) {
    const between = type.declaredMethod(method.name, method.descriptor);
    if (between && overrides(between, other) && overrides(method, between)) return true;
  }
  return false;
}

function notImplemented(receiver: RuntimeClass, { owner, name, descriptor }: RuntimeMethod): JavaError {
  return new JavaError(
    'AbstractMethodError',
    `Receiver class ${receiver.javaName} does not define or inherit an implementation of the resolved method ` +
      `'abstract ${describeMethod(undefined, name, descriptor)}' of ` +
      `${owner.isInterface ? 'interface' : 'abstract class'} ${owner.javaName}.`,
  );
}
