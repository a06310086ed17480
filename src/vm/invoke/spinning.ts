// What the direct linkers share: a call site as they see it, and defining the small classes that they make.
import { Access } from '../../classfile/access.js';
import { ClassBuilder } from '../../classfile/builder.js';
import type { CodeBuilder } from '../../classfile/code-builder.js';
import { type NameAndType, Tag } from '../../classfile/constant-pool.js';
import { slotsOf } from '../../classfile/descriptors.js';
import type { Ref } from '../../layout/memory.js';
import { initialize } from '../classes/initialization.js';
import { defineClass } from '../classes/loading.js';
import type { RuntimeMethod } from '../classes/members.js';
import { nestHostOf } from '../classes/resolution.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import type { Task } from '../task.js';
import type { Vm } from '../vm.js';

/** A static method of an initialised class. Its arguments are the site's, and then the appendix unless that is 0. */
export interface Linkage {
  readonly target: RuntimeMethod;
  readonly appendix: Ref;
}

export interface CallSite extends NameAndType {
  readonly from: RuntimeClass;
  /** Of its InvokeDynamic entry. */
  readonly index: number;
  /** The pool indexes of its static arguments. */
  readonly args: readonly number[];
}

/** Gives nothing for a site that is out of the ordinary, which the JDK's own bootstrap then links or refuses. */
export type DirectLinker = (vm: Vm, site: CallSite) => Task<Linkage | undefined>;

export const OBJECT = 'Ljava/lang/Object;';
export const STRING = 'Ljava/lang/String;';

/** The method that a linked site calls. HotSpot's classes have no such method, so reflection leaves it out. */
const ENTRY = 'call$site';

export function isSiteEntry({ owner, name }: RuntimeMethod): boolean {
  return name === ENTRY && owner.layout.origin === 'vm';
}

/** Starts a class that is named after `host`. */
export function startClass(host: RuntimeClass, suffix: string, interfaces: string[] = []): ClassBuilder {
  const name = host.name.replace('+0x', '_0x') + suffix;
  return new ClassBuilder({ name, interfaces, access: Access.final | Access.super | Access.synthetic });
}

/**
 * Adds the entry method, and defines the class as a hidden member of the nest of `host`. Like all classes of origin
 * `vm`, it is not verified and may use any member of any class.
 */
export function* finishClass(
  vm: Vm,
  host: RuntimeClass,
  builder: ClassBuilder,
  descriptor: string,
  assemble: (code: CodeBuilder) => unknown,
): Task<RuntimeMethod> {
  builder.method(Access.private | Access.static | Access.synthetic, ENTRY, descriptor, assemble);
  const type = yield* defineClass(vm, builder.build(), undefined, {
    loader: host.loader,
    origin: 'vm',
    hidden: true,
    nestHost: yield* nestHostOf(vm, host),
    protectionDomain: vm.heap.get(host.mirror, 'vmProtectionDomain'),
  });
  // No loader could find a hidden host by its name.
  const { pool } = type.file;
  for (let index = 1; host.layout.hidden && index < pool.count; index++) {
    if (pool.tag(index) === Tag.class && pool.className(index) === host.file.name) type.setLink(index, host.record);
  }
  yield* initialize(vm, type);
  return type.methodAt(type.layout.methodCount - 1);
}

/** The slot of each parameter. */
export function slotsFrom(first: number, parameters: readonly string[]): number[] {
  let next = first;
  return parameters.map((type) => (next += slotsOf(type)) - slotsOf(type));
}
