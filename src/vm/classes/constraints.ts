// Loading constraints (JVMS §5.3.4): where classes of two loaders share a member, both loaders must mean the same class
// by each name in its descriptor. The verifier relies on that, and the collector on the verifier.
import { Access } from '../../classfile/access.js';
import type { Ref } from '../../layout/memory.js';
import { JavaError } from '../task.js';
import type { Vm } from '../vm.js';
import { describeLoader, isBuiltInLoader } from './loaders.js';
import type { RuntimeField, RuntimeMethod } from './members.js';
import { describeOrigin } from './messages.js';
import type { RuntimeClass } from './runtime-class.js';

/** Only the JDK's loaders define classes in `java/`, so there is one of each. */
const CLASS_NAMES = /L(java\/)?([^;]*);/g;

export class LoadingConstraints {
  /** By class name and loader: all the loaders that must agree with it. */
  private readonly groups = new Map<string, Map<Ref, ReadonlySet<Ref>>>();

  constructor(private readonly vm: Vm) {}

  /** Gives the first class in the descriptor that two loaders already disagree on. */
  impose(descriptor: string, first: Ref, second: Ref): string | undefined {
    const { vm } = this;
    if (first === second || (isBuiltInLoader(vm, first) && isBuiltInLoader(vm, second))) return undefined;
    for (const [, isJdks, name] of descriptor.matchAll(CLASS_NAMES)) {
      if (isJdks) continue;
      const groups = this.groups.get(name) ?? new Map<Ref, ReadonlySet<Ref>>();
      if (groups.get(first)?.has(second)) continue;
      const group = new Set([first, second].flatMap((loader) => [...(groups.get(loader) ?? [loader])]));
      if (new Set(this.loadedBy(group, name)).size > 1) return name.replaceAll('/', '.');
      for (const loader of group) groups.set(loader, group);
      this.groups.set(name, groups);
    }
    return undefined;
  }

  /** Throws unless the loader may take `type`, or a new class if there is none, as the meaning of the name. */
  checkLoading(loader: Ref, name: string, type?: RuntimeClass): void {
    const { vm } = this;
    const [earlier] = this.loadedBy(this.groups.get(name)?.get(loader) ?? [], name);
    if (!earlier || earlier === type) return;
    throw violation(
      `: loader ${describeLoader(vm, loader)} wants to load ${(type ?? earlier).kindName} ${earlier.javaName}. ` +
        `A different ${earlier.kindName} with the same name was previously loaded by ` +
        `${describeLoader(vm, earlier.loader)}. (${describeOrigin(vm, earlier)})`,
    );
  }

  private loadedBy(loaders: Iterable<Ref>, name: string): RuntimeClass[] {
    return [...loaders].flatMap((loader) => this.vm.classes.find(loader, name) ?? []);
  }
}

export function constrainField(vm: Vm, from: RuntimeClass, { descriptor, name, owner }: RuntimeField): void {
  const type = vm.service(LoadingConstraints).impose(descriptor, from.loader, owner.loader);
  if (type === undefined) return;
  throw violation(
    `: when resolving field "${name}" of type ${type}, the class loader ${describeLoader(vm, from.loader)} of the ` +
      `current class, ${from.javaName}, and the class loader ${describeLoader(vm, owner.loader)} for the field's ` +
      `defining ${owner.kindName}, ${owner.javaName}, have different Class objects for type ${type} ${origins(vm, from, owner)}`,
  );
}

export function constrainMethod(vm: Vm, from: RuntimeClass, method: RuntimeMethod): void {
  const { descriptor, owner } = method;
  const type = vm.service(LoadingConstraints).impose(descriptor, from.loader, owner.loader);
  if (type === undefined) return;
  throw violation(
    `: when resolving ${owner.isInterface ? 'interface ' : ''}method '${method}' the class loader ` +
      `${describeLoader(vm, from.loader)} of the current class, ${from.name}, and the class loader ` +
      `${describeLoader(vm, owner.loader)} for the method's defining class, ${owner.name}, ${differOn(type)} ` +
      origins(vm, from, owner),
  );
}

/** JVMS §5.4.2. */
export function constrainOverriding(vm: Vm, type: RuntimeClass): void {
  if (isBuiltInLoader(vm, type.loader)) return;
  const supertypes = [...type.superinterfaces];
  for (let superclass = type.superclass; superclass; superclass = superclass.superclass) supertypes.push(superclass);
  for (const supertype of supertypes.filter(({ loader }) => loader !== type.loader)) {
    for (const method of type.methods) {
      const overridden = supertype.declaredMethod(method.name, method.descriptor);
      if (!overridden?.is(Access.public | Access.protected) || overridden.is(Access.static)) continue;
      if (method.name !== '<init>') constrainOverrider(vm, method, overridden);
    }
  }
}

function constrainOverrider(vm: Vm, method: RuntimeMethod, overridden: RuntimeMethod): void {
  const [{ owner }, { owner: supertype }] = [method, overridden];
  const type = vm.service(LoadingConstraints).impose(method.descriptor, owner.loader, supertype.loader);
  if (type === undefined) return;
  const [loader, superLoader] = [describeLoader(vm, owner.loader), describeLoader(vm, supertype.loader)];
  throw violation(
    supertype.isInterface
      ? ` in interface itable initialization for class ${owner.javaName}: when selecting method '${overridden}' the ` +
          `class loader ${superLoader} for super interface ${supertype.javaName}, and the class loader ${loader} of ` +
          `the selected method's ${owner.kindName}, ${owner.javaName} ${differOn(type)} ${origins(vm, supertype, owner)}`
      : ` for class ${owner.javaName}: when selecting overriding method '${method}' the class loader ${loader} of the ` +
          `selected method's type ${owner.javaName}, and the class loader ${superLoader} for its super type ` +
          `${supertype.javaName} ${differOn(type)} ${origins(vm, owner, supertype)}`,
  );
}

const violation = (text: string): JavaError => new JavaError('LinkageError', `loader constraint violation${text}`);

const differOn = (type: string): string => `have different Class objects for the type ${type} used in the signature`;

const origins = (vm: Vm, ...types: RuntimeClass[]): string =>
  `(${types.map((type) => describeOrigin(vm, type)).join('; ')})`;
