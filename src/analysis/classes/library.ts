import { Access } from '../../classfile/access.js';
import type { ClassFile, Member } from '../../classfile/class-file.js';
import type { MemberRef } from '../../classfile/constant-pool.js';
import { ClassFormatError } from '../../classfile/errors.js';
import { OBJECT } from '../../classfile/flow/types.js';
import { dotted, packageOf } from '../../classfile/names.js';
import { readClass } from '../../classfile/reader.js';
import type { ClassPath } from '../../classpath/class-path.js';
import type { JdkImage } from '../../classpath/jimage.js';
import { UserError } from '../../support/errors.js';
import { nearest } from '../../support/spelling.js';

export interface LibraryClass {
  readonly file: ClassFile;
  /** For messages. */
  readonly path: string;
  readonly isJdk: boolean;
}

/** A field or method with the class that declares it. */
export interface Declaration {
  readonly owner: LibraryClass;
  readonly member: Member;
}

export const declarationText = ({ owner, member }: Declaration): string =>
  `${dotted(owner.file.name)}.${member.name}${member.descriptor[0] === '(' ? member.descriptor : ''}`;

/** Runs `action`, and names the file in a `ClassFormatError`. */
export function inFile<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof ClassFormatError) throw new ClassFormatError(`${path}: ${error.message}`, error.javaClass);
    throw error;
  }
}

export const isVirtual = ({ access, name }: Member): boolean =>
  !(access & (Access.private | Access.static)) && name[0] !== '<';

/** The classes of a class path and a JDK, and how they relate, without running anything. */
export class Library {
  private readonly classes = new Map<string, LibraryClass | undefined>();
  private readonly ancestries = new WeakMap<LibraryClass, LibraryClass[]>();

  constructor(
    readonly classPath: ClassPath,
    readonly jdk: JdkImage | undefined,
  ) {}

  /** The JDK's classes come first, as they do for `java`. */
  find(name: string): LibraryClass | undefined {
    if (!this.classes.has(name)) {
      const inJdk = this.jdk?.findClass(name);
      const found = inJdk
        ? { bytes: inJdk.bytes, path: `jrt:/${inJdk.module}/${name}.class` }
        : this.classPath.findClass(name);
      const file = found && inFile(found.path, () => readClass(found.bytes));
      this.classes.set(
        name,
        found && file?.name === name ? { file, path: found.path, isJdk: inJdk !== undefined } : undefined,
      );
    }
    return this.classes.get(name);
  }

  /** By a name as users write it, where a nested class may follow a dot. */
  lookUp(written: string): LibraryClass | undefined {
    for (let name = written.replaceAll('.', '/'); ; name = name.replace(/\/(?=[^/]*$)/, '$')) {
      const found = this.find(name);
      if (found || !name.includes('/')) return found;
    }
  }

  notFound(written: string): UserError {
    const names = this.classPath.classNames().map(dotted);
    const likely =
      names.find((name) => name.endsWith(`.${written}`) || name.endsWith(`$${written}`)) ?? nearest(written, names);
    const remedy =
      likely && likely !== written
        ? `Did you mean ${likely}?`
        : 'Name the folder or jar that holds its package with -cp.';
    return new UserError([`Cannot find the class ${written}. ${remedy}`, ...this.classPath.problems].join('\n'));
  }

  /** The classes on the class path, but for those that the JDK hides or that lie outside their package's folder. */
  ownClasses(): LibraryClass[] {
    return this.classPath
      .classNames()
      .flatMap((name) => this.find(name) ?? [])
      .filter(({ isJdk }) => !isJdk);
  }

  /** The class, its superclasses in order, then all their interfaces; as far as they can be found. */
  ancestry(start: LibraryClass): LibraryClass[] {
    let known = this.ancestries.get(start);
    if (!known) {
      // A set is walked as it grows, and ends a circular hierarchy.
      const all = new Set([start]);
      const add = (name: string | undefined): void => {
        const found = name === undefined ? undefined : this.find(name);
        if (found) all.add(found);
      };
      for (const { file } of all) add(file.superName);
      for (const { file } of all) file.interfaces.forEach(add);
      this.ancestries.set(start, (known = [...all]));
    }
    return known;
  }

  /** The declarations with this name in a class and its supertypes, nearest first. */
  declarations(start: LibraryClass, name: string, descriptor?: string): Declaration[] {
    return this.ancestry(start).flatMap((owner) =>
      [...owner.file.fields, ...owner.file.methods]
        .filter((member) => member.name === name && (descriptor === undefined || member.descriptor === descriptor))
        .map((member) => ({ owner, member })),
    );
  }

  /** What a reference resolves to: JVMS §5.4.3.2 to §5.4.3.4. */
  resolve({ owner, name, descriptor }: Omit<MemberRef, 'classIndex'>): Declaration | undefined {
    const start = this.find(owner[0] === '[' ? OBJECT : owner);
    if (!start) return undefined;
    const all = this.declarations(start, name, descriptor);
    const inInterface = (each: Declaration): boolean =>
      each.owner !== start && (each.owner.file.access & Access.interface) !== 0;
    const nearestClass = all.find((each) => !inInterface(each));
    const inherited = all.filter((each) => inInterface(each) && (descriptor[0] !== '(' || isVirtual(each.member)));
    // A field is looked for in a class's interfaces before its superclass.
    const hides = (each: Declaration): boolean =>
      descriptor[0] !== '(' && nearestClass?.owner !== start && !this.inherits(nearestClass?.owner, each.owner);
    const mostSpecific = inherited.find(
      (each) => !inherited.some((other) => other !== each && this.inherits(other.owner, each.owner)),
    );
    return mostSpecific && hides(mostSpecific) ? mostSpecific : (nearestClass ?? mostSpecific);
  }

  inherits(subtype: LibraryClass | undefined, supertype: LibraryClass): boolean {
    return subtype !== undefined && this.ancestry(subtype).includes(supertype);
  }

  /** Whether `method` directly overrides or implements `other`, which has its name and descriptor: JVMS §5.4.5. */
  overrides(method: Declaration, other: Declaration): boolean {
    if (method.owner === other.owner || !isVirtual(method.member) || !isVirtual(other.member)) return false;
    const isOpen = other.member.access & (Access.public | Access.protected);
    return (
      this.inherits(method.owner, other.owner) &&
      (isOpen !== 0 || packageOf(method.owner.file.name) === packageOf(other.owner.file.name))
    );
  }

  /** Reads `a.B`, `a.B.name`, `a.B#name` or `a.B::name`, with or without a descriptor after the name. */
  parseTarget(written: string): { owner: LibraryClass; members?: Declaration[] } {
    const whole = /[(#:]/.test(written) ? undefined : this.lookUp(written);
    if (whole) return { owner: whole };
    const [, className, name, descriptor] = /^([^(#:]+)(?:\.|#|::)([^.(#:]+):?(.+)?$/.exec(written) ?? [];
    const owner = className === undefined ? undefined : this.lookUp(className);
    if (!owner)
      throw this.notFound(
        className !== undefined && !/^[A-Z][^(]*$/.test(name + (descriptor ?? '')) ? className : written,
      );
    const named = this.declarations(owner, name).filter(
      (each) =>
        this.resolve({ owner: owner.file.name, name, descriptor: each.member.descriptor })?.member === each.member,
    );
    const visible = name[0] === '<' ? named.filter((each) => each.owner === owner) : named;
    const members = visible.filter(({ member }) => member.descriptor.startsWith(descriptor ?? ''));
    if (members.length > 0) return { owner, members };
    const likely = nearest(
      name,
      [...owner.file.fields, ...owner.file.methods].map((member) => member.name),
    );
    const remedy =
      visible.length > 0
        ? `There is ${visible.map(declarationText).join(', ')}.`
        : likely
          ? `Did you mean ${likely}?`
          : '`trace disasm` lists its members.';
    throw new UserError(`${dotted(owner.file.name)} has no member ${name}${descriptor ?? ''}. ${remedy}`);
  }
}
