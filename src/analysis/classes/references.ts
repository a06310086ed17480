import { lineAt } from '../../classfile/attributes.js';
import { dotted } from '../../classfile/names.js';
import { checkFormat } from '../../classfile/verifier.js';
import { type Declaration, declarationText, inFile, type Library, type LibraryClass } from './library.js';
import { type Reference, type Use, usesIn } from './uses.js';

export interface FoundReference {
  class: string;
  /** The field or method that holds the reference; null for the class's own header. */
  member: string | null;
  descriptor: string | null;
  pc: number | null;
  line: number | null;
  /** As in `Use`, or `overrides`. */
  kind: string;
  target: string;
}

function found(
  { file }: LibraryClass,
  { kind, within, code, pc }: Omit<Use, 'types' | 'references'>,
  target: string,
): FoundReference {
  const line = code && pc !== undefined ? lineAt(code, pc) : undefined;
  return {
    class: dotted(file.name),
    member: within?.name ?? null,
    descriptor: within?.descriptor ?? null,
    pc: pc ?? null,
    line: line ?? null,
    kind,
    target,
  };
}

/** The class names in a descriptor or generic signature, which an `L` begins only where a type may begin. */
const CLASS_IN_TYPE = /T[^;<>:]*;|L([^;<>:]+)[;<]/g;

function referencesToClass(user: LibraryClass, name: string): FoundReference[] {
  const mentions = (type: string): boolean =>
    type.includes(name) && [...type.matchAll(CLASS_IN_TYPE)].some((match) => match[1] === name);
  return [...usesIn(user.file)]
    .filter(({ types }) => types.some(mentions))
    .map((use) => found(user, use, dotted(name)));
}

function referencesToMember(library: Library, user: LibraryClass, uses: Use[], target: Declaration): FoundReference[] {
  const { name, descriptor } = target.member;
  const reaches = (reference: Reference): boolean =>
    reference.name === name &&
    (reference.descriptor ?? descriptor) === descriptor &&
    library.resolve({ owner: reference.owner, name, descriptor })?.member === target.member;
  const overriding = user.file.methods.filter(
    (member) =>
      member.name === name && member.descriptor === descriptor && library.overrides({ owner: user, member }, target),
  );
  const all = [
    ...overriding.map((within) => ({ kind: 'overrides', within })),
    ...uses.filter(({ references }) => references.some(reaches)),
  ];
  return all.map((use) => found(user, use, declarationText(target)));
}

/** The uses on the class path of a class or member, written as `Library.parseTarget` reads it. */
export function findReferences(library: Library, target: string): FoundReference[] {
  const { owner, members } = library.parseTarget(target);
  return library.ownClasses().flatMap((user) =>
    inFile(user.path, () => {
      checkFormat(user.file);
      if (!members) return referencesToClass(user, owner.file.name);
      const uses = [...usesIn(user.file)];
      return members.flatMap((member) => referencesToMember(library, user, uses, member));
    }),
  );
}
