import { Access } from '../access.js';
import type { ClassFile } from '../class-file.js';
import type { MemberRef } from '../constant-pool.js';
import type { Assumption } from '../flow/problem.js';
import { OBJECT, type TypeTable } from '../flow/types.js';
import { packageOf } from '../names.js';

/** What the verifier needs to know of a loaded class. */
export interface ClassFacts {
  readonly name: string;
  readonly isInterface: boolean;
  /** Linked and not named, because a superclass's name is resolved by its subclass's loader. */
  readonly superclass: ClassFacts | undefined;
  /** Whether it has the same defining loader as the class being verified. */
  readonly sameLoader: boolean;
  /** The flags of a field or method that this very class declares. */
  memberAccess(name: string, descriptor: string): number | undefined;
}

/** Yields the names of the classes that it needs, and is resumed with their facts. */
export type Asking<T> = Generator<string, T, ClassFacts>;

export function factsOf(file: ClassFile, superclass: ClassFacts | undefined, sameLoader: boolean): ClassFacts {
  return {
    name: file.name,
    isInterface: (file.access & Access.interface) !== 0,
    superclass,
    sameLoader,
    memberAccess: (name, descriptor) =>
      (descriptor[0] === '(' ? file.methods : file.fields).find(
        (member) => member.name === name && member.descriptor === descriptor,
      )?.access,
  };
}

function findUpward(start: ClassFacts | undefined, test: (facts: ClassFacts) => boolean): ClassFacts | undefined {
  let facts = start;
  while (facts && !test(facts)) facts = facts.superclass;
  return facts;
}

/** Settles the assumptions made about one class's code. It asks for a class once, and only when HotSpot would load it. */
export class Hierarchy {
  private readonly known = new Map<string, ClassFacts>();

  constructor(
    private readonly file: ClassFile,
    private readonly types: TypeTable,
  ) {}

  *holds({ found, expected, member }: Assumption, inferred: boolean): Asking<boolean> {
    if (member && !(yield* this.isProtectedElsewhere(member))) return true;
    const { from, to } = this.types.classesToRelate(found, expected);
    for (const name of from) {
      // HotSpot's inference lets a flat array of primitives pass for any interface.
      const asClass = inferred && /^\[.$/.test(name) ? OBJECT : name;
      if (!(yield* this.isAssignable(asClass, to, member !== undefined))) return false;
    }
    return true;
  }

  private *facts(name: string): Asking<ClassFacts> {
    let facts = this.known.get(name);
    if (!facts) {
      const { file } = this;
      facts =
        name === file.name && name !== file.superName
          ? factsOf(file, file.superName ? yield* this.facts(file.superName) : undefined, true)
          : yield name;
      this.known.set(name, facts);
    }
    return facts;
  }

  /** Any class passes for an interface, which is checked at run time; but an Object does not open up protected members. */
  private *isAssignable(from: string, to: string, isProtected: boolean): Asking<boolean> {
    if (from === to) return true;
    if ((yield* this.facts(to)).isInterface && !(isProtected && from === OBJECT)) {
      return from[0] !== '[' || to === 'java/lang/Cloneable' || to === 'java/io/Serializable';
    }
    return from[0] !== '[' && findUpward(yield* this.facts(from), ({ name }) => name === to) !== undefined;
  }

  /** JVMS §4.10.1.8: the member is named through a superclass, is protected, and is declared in another package. */
  private *isProtectedElsewhere({ owner, name, descriptor }: MemberRef): Asking<boolean> {
    const { superclass } = yield* this.facts(this.file.name);
    const named = findUpward(superclass, (facts) => facts.name === owner);
    const holder = findUpward(named, (facts) => facts.memberAccess(name, descriptor) !== undefined);
    if (!holder || !((holder.memberAccess(name, descriptor) ?? 0) & Access.protected)) return false;
    return !holder.sameLoader || packageOf(holder.name) !== packageOf(this.file.name);
  }
}
