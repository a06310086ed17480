// Every place in a class that names another class or a member. `refs` filters these.
import { annotationNames } from '../../classfile/annotations.js';
import {
  bootstrapMethods,
  type BootstrapMethod,
  type Code,
  findAttribute,
  type HasAttributes,
  indexList,
  readCode,
  recordComponents,
  signature,
} from '../../classfile/attributes.js';
import type { ClassFile, Member } from '../../classfile/class-file.js';
import { type ConstantPool, isMemberTag, type MemberRef, Tag } from '../../classfile/constant-pool.js';
import { classNameOf, descriptorOf, parseMethodDescriptor } from '../../classfile/descriptors.js';
import { instructionsOf } from '../../classfile/instructions.js';

/** An annotation does not give the descriptor of the element that it sets. */
export type Reference = Pick<MemberRef, 'owner' | 'name'> & { descriptor?: string };

export interface Use {
  /** A mnemonic, or `extends`, `implements`, `declaration`, `throws`, `catch` or `annotation`. */
  kind: string;
  /** The field or method that it is in. */
  within?: Member;
  code?: Code;
  pc?: number;
  /** Descriptors and generic signatures. */
  types: string[];
  references: Reference[];
}

/** The interface methods that a lambda's call site implements; none for any other call site. */
export function lambdaMethods(
  pool: ConstantPool,
  bootstraps: readonly BootstrapMethod[],
  index: number,
): Required<Reference>[] {
  const { bootstrap, name, descriptor } = pool.dynamic(index);
  const { method, args } = bootstraps[bootstrap];
  if (pool.member(pool.methodHandle(method).reference).owner !== 'java/lang/invoke/LambdaMetafactory') return [];
  // After the erased type come the implementation and its own type, then perhaps flags, markers and bridges.
  const [erased, , , ...extras] = args;
  const tagged = (indexes: number[], tag: Tag): number[] => indexes.filter((each) => pool.tag(each) === tag);
  const owners = [
    classNameOf(parseMethodDescriptor(descriptor).returns),
    ...tagged(extras, Tag.class).map((each) => pool.className(each)),
  ];
  return owners.flatMap((owner) =>
    tagged([erased, ...extras], Tag.methodType).map((each) => ({ owner, name, descriptor: pool.methodType(each) })),
  );
}

/** All that a pool entry names, itself or through the entries that it leads to. */
function namedBy(
  pool: ConstantPool,
  bootstraps: readonly BootstrapMethod[],
  start: number,
): Pick<Use, 'types' | 'references'> {
  const types: string[] = [];
  const references: Reference[] = [];
  const indexes = new Set([start]);
  for (const index of indexes) {
    const tag = pool.tag(index);
    if (tag === Tag.class) types.push(descriptorOf(pool.className(index)));
    else if (tag === Tag.methodType) types.push(pool.methodType(index));
    else if (tag === Tag.methodHandle) indexes.add(pool.methodHandle(index).reference);
    else if (isMemberTag(tag)) {
      const member = pool.member(index);
      references.push(member);
      types.push(descriptorOf(member.owner), member.descriptor);
    } else if (tag === Tag.dynamic || tag === Tag.invokeDynamic) {
      const { bootstrap, descriptor } = pool.dynamic(index);
      types.push(descriptor);
      for (const each of [bootstraps[bootstrap].method, ...bootstraps[bootstrap].args]) indexes.add(each);
      if (tag === Tag.invokeDynamic) references.push(...lambdaMethods(pool, bootstraps, index));
    }
  }
  return { types, references };
}

/** The class must have passed `checkFormat`. */
export function* usesIn(file: ClassFile): Generator<Use> {
  const { pool } = file;
  const bootstraps = bootstrapMethods(file);
  const ofClass = (kind: string, name: string, within?: Member): Use => ({
    kind,
    within,
    types: [descriptorOf(name)],
    references: [],
  });

  function* annotationsOn({ attributes }: HasAttributes, within?: Member): Generator<Use> {
    const names = attributes.flatMap((attribute) => annotationNames(pool, attribute));
    const references = names.flatMap(({ descriptor, member }) =>
      member
        ? {
            owner: classNameOf(descriptor),
            name: member.name,
            descriptor: member.kind === 'constant' ? descriptor : undefined,
          }
        : [],
    );
    if (names.length > 0)
      yield { kind: 'annotation', within, types: names.map(({ descriptor }) => descriptor), references };
  }

  if (file.superName) yield ofClass('extends', file.superName);
  for (const name of file.interfaces) yield ofClass('implements', name);
  // The supertypes themselves were just reported, so only their type arguments and the bounds are left.
  const typeArguments = signature(file, file)?.match(/<.*>/s);
  if (typeArguments) yield { kind: 'declaration', types: [typeArguments[0]], references: [] };
  for (const owner of [file, ...recordComponents(file)]) yield* annotationsOn(owner);
  for (const within of [...file.fields, ...file.methods]) {
    yield { kind: 'declaration', within, types: [within.descriptor, signature(file, within) ?? ''], references: [] };
    yield* annotationsOn(within, within);
    for (const index of indexList(findAttribute(within, 'Exceptions')))
      yield ofClass('throws', pool.className(index), within);
    const code = readCode(file, within);
    if (!code) continue;
    for (const { pc, mnemonic, index } of instructionsOf(code.bytes)) {
      if (index !== undefined) yield { kind: mnemonic, within, code, pc, ...namedBy(pool, bootstraps, index) };
    }
    for (const { handler, catchType } of code.handlers) {
      if (catchType !== 0) yield { ...ofClass('catch', pool.className(catchType), within), code, pc: handler };
    }
    yield* annotationsOn(code, within);
  }
}
