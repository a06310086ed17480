import { Access } from '../../classfile/access.js';
import { annotationNames } from '../../classfile/annotations.js';
import {
  bootstrapMethods,
  enclosingMethod,
  findAttribute,
  type HasAttributes,
  readCode,
  recordComponents,
} from '../../classfile/attributes.js';
import type { ClassFile, Member } from '../../classfile/class-file.js';
import { Tag } from '../../classfile/constant-pool.js';
import { classNameOf } from '../../classfile/descriptors.js';
import { dotted, isMethodName } from '../../classfile/names.js';
import { PoolBuilder } from '../../classfile/pool-builder.js';
import { readClass } from '../../classfile/reader.js';
import { checkFormat } from '../../classfile/verifier.js';
import { writeClass } from '../../classfile/writer.js';
import { UserError } from '../../support/errors.js';
import { type Declaration, declarationText, inFile, type Library, type LibraryClass } from './library.js';
import { checkRenamable, familyOf } from './method-family.js';
import { lambdaMethods, type Reference } from './uses.js';

export interface Renaming {
  /** The declarations, by their old names. */
  methods: string[];
  /** The new bytes of each class that changes, by its internal name. */
  classes: Map<string, Uint8Array>;
  /** What cannot be followed in class files. */
  warnings: string[];
}

/**
 * Names are shared in the pool, so none is overwritten. New entries go at its end, and each use that is meant is pointed
 * at them. No index changes, so the code stays as it is.
 */
function rewrite(
  original: ClassFile,
  newName: string,
  isRenamed: (reference: Reference) => boolean,
): Uint8Array | undefined {
  // The parts of a class are views of its bytes, so a copy can be patched in place.
  const file = readClass(original.bytes.slice());
  const added = new PoolBuilder(original.pool);
  const { pool } = original;
  const point = (bytes: Uint8Array, at: number, index: number): void => bytes.set([index >> 8, index], at);
  const bootstraps = bootstrapMethods(original);

  for (let index = 1; index < pool.count; index++) {
    const tag = pool.tag(index);
    const isMethod = tag === Tag.methodref || tag === Tag.interfaceMethodref;
    const references = isMethod
      ? [pool.member(index)]
      : tag === Tag.invokeDynamic
        ? lambdaMethods(pool, bootstraps, index)
        : [];
    if (!references.some(isRenamed)) continue;
    const { descriptor } = isMethod ? pool.member(index) : pool.dynamic(index);
    point(file.bytes, pool.offset(index, tag) + 2, added.nameAndType(newName, descriptor));
  }

  const enclosing = enclosingMethod(original);
  const enclosingData = findAttribute(file, 'EnclosingMethod');
  if (
    enclosingData &&
    enclosing?.method &&
    isRenamed({ owner: pool.className(enclosing.classIndex), ...enclosing.method })
  ) {
    point(enclosingData, 2, added.nameAndType(newName, enclosing.method.descriptor));
  }

  const annotated: HasAttributes[] = [file, ...file.fields, ...file.methods, ...recordComponents(file)];
  for (const { attributes } of [...annotated, ...file.methods.flatMap((method) => readCode(file, method) ?? [])]) {
    for (const attribute of attributes) {
      for (const { descriptor, member } of annotationNames(pool, attribute)) {
        if (member?.kind !== 'element' || !isRenamed({ owner: classNameOf(descriptor), name: member.name })) continue;
        point(attribute.data, member.offset, added.utf8(newName));
      }
    }
  }

  const methods = file.methods.map(({ access, name, descriptor, nameIndex, descriptorIndex, attributes }) => ({
    access,
    nameIndex: isRenamed({ owner: file.name, name, descriptor }) ? added.utf8(newName) : nameIndex,
    descriptorIndex,
    attributes,
  }));
  if (added.count === pool.count) return undefined;
  const { count, encoded } = added;
  encoded.set(file.pool.encoded);
  return writeClass({ ...file, methods, pool: { count, encoded } });
}

function chooseMethod(library: Library, written: string): Declaration {
  const methods = library.parseTarget(written).members?.filter(({ member }) => member.descriptor[0] === '(') ?? [];
  if (methods.length === 0) throw new UserError(`${written} is not a method. Name one as in a.b.Class.method.`);
  const bridgeless = methods.filter(({ member }) => !(member.access & Access.bridge));
  if (bridgeless.length <= 1) return bridgeless[0] ?? methods[0];
  throw new UserError(
    [`${written} is overloaded. Name one of these, in quotes:`, ...bridgeless.map(declarationText)].join('\n  '),
  );
}

function* warningsFor(library: Library, type: LibraryClass, family: readonly Declaration[]): Generator<string> {
  const { pool, name, superName, interfaces } = type.file;
  const oldName = family[0].member.name;
  for (let index = 1; index < pool.count; index++) {
    if (pool.tag(index) === Tag.string && pool.string(index) === oldName) {
      yield `${dotted(name)} holds the string "${oldName}", which stays. Reflection or a serialized lambda may use it as the method's name.`;
    }
  }
  if (!family.some(({ owner }) => library.inherits(type, owner) || library.inherits(owner, type))) return;
  for (const missing of [superName ?? name, ...interfaces].filter((each) => !library.find(each))) {
    yield `${dotted(missing)}, a supertype of ${dotted(name)}, cannot be found. It may declare the method too.`;
  }
}

/** Renames a method, its overrides and all references to them on the class path. It writes nothing. */
export function renameMethod(library: Library, written: string, newName: string): Renaming {
  const start = chooseMethod(library, written);
  const classes = library.ownClasses();
  for (const { file, path } of classes) inFile(path, () => checkFormat(file));
  const oldest = classes.reduce((least, { file }) => Math.min(least, file.major), start.owner.file.major);
  if (newName[0] === '<' || !isMethodName(newName, oldest) || /[\s()]/.test(newName)) {
    throw new UserError(`"${newName}" is not a method name. Give only the new name, without its class or descriptor.`);
  }
  const family = familyOf(library, classes, start);
  checkRenamable(library, classes, family, newName);
  const members = new Set<Member | undefined>(family.map(({ member }) => member));
  const isRenamed = ({ owner, name, descriptor = start.member.descriptor }: Reference): boolean =>
    name === start.member.name && members.has(library.resolve({ owner, name, descriptor })?.member);
  const changed = new Map<string, Uint8Array>();
  for (const { file, path } of classes) {
    const bytes = inFile(path, () => rewrite(file, newName, isRenamed));
    if (bytes) changed.set(file.name, bytes);
  }
  const warnings = new Set(classes.flatMap((type) => [...warningsFor(library, type, family)]));
  return { methods: family.map(declarationText).sort(), classes: changed, warnings: [...warnings] };
}
