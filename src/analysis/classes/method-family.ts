// The methods that must be renamed together for every call to reach the code that it reached before.
import { Access } from '../../classfile/access.js';
import { bootstrapMethods, readCode, recordComponents } from '../../classfile/attributes.js';
import type { Member } from '../../classfile/class-file.js';
import { Tag } from '../../classfile/constant-pool.js';
import { instructionsOf } from '../../classfile/instructions.js';
import { dotted } from '../../classfile/names.js';
import { Op } from '../../classfile/op.js';
import { UserError } from '../../support/errors.js';
import { type Declaration, declarationText, isVirtual, type Library, type LibraryClass } from './library.js';
import { lambdaMethods } from './uses.js';

/** The method of the same name that a compiler's bridge passes its call on to. */
function bridged(library: Library, { owner, member }: Declaration): Declaration | undefined {
  const code = member.access & Access.bridge ? readCode(owner.file, member) : undefined;
  return instructionsOf(code?.bytes ?? new Uint8Array())
    .filter(({ op }) => op >= Op.invokevirtual && op <= Op.invokeinterface)
    .map(({ index = 0 }) => owner.file.pool.member(index))
    .filter(({ name }) => name === member.name)
    .map((reference) => library.resolve(reference))[0];
}

/** Pairs of methods that are tied, as seen from one class. */
function* tiesIn(library: Library, type: LibraryClass, name: string): Generator<[Declaration, Declaration]> {
  // One lambda can implement several interfaces, under the one name at its call site.
  const { pool } = type.file;
  const bootstraps = bootstrapMethods(type.file);
  for (let index = 1; index < pool.count; index++) {
    if (pool.tag(index) !== Tag.invokeDynamic || pool.dynamic(index).name !== name) continue;
    const [first, ...others] = lambdaMethods(pool, bootstraps, index).flatMap((each) => library.resolve(each) ?? []);
    for (const other of others) yield [first, other];
  }
  const methods = library.declarations(type, name).filter(({ member }) => member.descriptor[0] === '(');
  for (const method of methods) {
    const target = method.owner === type ? bridged(library, method) : undefined;
    if (target) yield [method, target];
    for (const other of methods) {
      if (other === method || other.member.descriptor !== method.member.descriptor) continue;
      // A class can implement an interface with a method that it inherits, which ties two types that are unrelated.
      const implemented =
        other.owner.file.access & Access.interface && isVirtual(method.member) && isVirtual(other.member);
      if (implemented || library.overrides(method, other)) yield [method, other];
    }
  }
}

/** `start`, what it overrides, what overrides any of those, and their bridges. */
export function familyOf(library: Library, classes: readonly LibraryClass[], start: Declaration): Declaration[] {
  const neighbours = new Map<Member, Declaration[]>();
  const link = (from: Declaration, to: Declaration): void => {
    const known = neighbours.get(from.member);
    if (known) known.push(to);
    else neighbours.set(from.member, [to]);
  };
  for (const type of classes) {
    for (const [a, b] of tiesIn(library, type, start.member.name)) {
      link(a, b);
      link(b, a);
    }
  }
  const family = new Map([[start.member, start]]);
  for (const member of family.keys()) for (const each of neighbours.get(member) ?? []) family.set(each.member, each);
  return [...family.values()];
}

/** Throws if the new name would change what the program does. */
export function checkRenamable(
  library: Library,
  classes: readonly LibraryClass[],
  family: readonly Declaration[],
  newName: string,
): void {
  const refuse = (reason: string): never => {
    throw new UserError(`Cannot rename ${declarationText(family[0])}: ${reason}.`);
  };
  for (const method of family) {
    const { owner, member } = method;
    const text = declarationText(method);
    if (member.name[0] === '<') refuse('the JVM fixes the names of constructors and initialisers');
    if (owner.isJdk)
      refuse(
        method === family[0] ? "it is the JDK's" : `it is tied to the JDK's ${text}, which would no longer reach it`,
      );
    if (member.access & Access.native) refuse(`${text} is native, and its library finds it by name`);
    if (
      recordComponents(owner.file).some(
        ({ name, descriptor }) => name === member.name && member.descriptor === `()${descriptor}`,
      )
    ) {
      refuse(`${text} is a record's accessor, which has its component's name`);
    }
    for (const type of classes.filter((each) => library.inherits(each, owner))) {
      const [taken] = library.declarations(type, newName, member.descriptor);
      if (taken) refuse(`${dotted(type.file.name)} already has ${declarationText(taken)}. Choose another name`);
    }
  }
}
