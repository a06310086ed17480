import { Access } from '../../classfile/access.js';
import { findAttribute, indexList } from '../../classfile/attributes.js';
import type { ClassFile } from '../../classfile/class-file.js';
import { ClassFormatError } from '../../classfile/errors.js';
import { dotted, packageOf } from '../../classfile/names.js';
import { readClass } from '../../classfile/reader.js';
import { isSpecPath, loadSpec } from '../../classfile/spec.js';
import {
  checkFormat,
  type ClassFacts,
  factsOf,
  verifyClassSync,
  type VerifyFailure,
} from '../../classfile/verifier.js';
import { UserError } from '../../support/errors.js';
import { shellClass } from '../../vm/bare/shells.js';
import type { ClassInput } from './inputs.js';
import { declarationText, type Library } from './library.js';

export interface CheckFailure extends Partial<Omit<VerifyFailure, 'javaClass' | 'className'>> {
  path: string;
  /** Null if the file cannot be read that far. */
  class: string | null;
  /** What `java` would throw, such as `java.lang.VerifyError`; null for a file that is not a usable spec. */
  error: string | null;
  message: string;
  /** In a spec, where the instruction is in `bytecode`. */
  index?: number;
}

/** A class that cannot be loaded because of another. */
class LinkageError extends Error {
  constructor(
    readonly javaClass: string,
    message: string,
  ) {
    super(message);
  }
}

/** Says of classes whether `java` would load and link them. */
export class Checker {
  private readonly facts = new Map<string, ClassFacts>();
  private readonly loading = new Set<string>();

  constructor(private readonly library: Library) {}

  check({ path, read }: ClassInput): CheckFailure | undefined {
    let file: ClassFile | undefined;
    try {
      file = readClass(read());
      checkFormat(file);
      this.checkSupertypes(file);
      const failure = verifyClassSync(file, (name) => this.load(name));
      if (!failure) return undefined;
      const { className, javaClass, ...details } = failure;
      const index = isSpecPath(path) ? loadSpec(path).indexes.get(failure.pc) : undefined;
      return { path, class: dotted(className), error: dotted(javaClass), ...details, index };
    } catch (error) {
      const isJavas = error instanceof ClassFormatError || error instanceof LinkageError;
      if (!isJavas && !(error instanceof UserError)) throw error;
      return {
        path,
        class: file ? dotted(file.name) : null,
        error: isJavas ? dotted(error.javaClass) : null,
        message: error.message,
      };
    }
  }

  /** JVMS §5.3.5. */
  private checkSupertypes(file: ClassFile): void {
    const { library } = this;
    const refuse = (problem: string, error = 'IncompatibleClassChangeError'): never => {
      throw new LinkageError(`java/lang/${error}`, `class ${dotted(file.name)} ${problem}`);
    };
    const supertypes = [...file.interfaces, ...(file.superName === undefined ? [] : [file.superName])];
    for (const [position, name] of supertypes.entries()) {
      const implemented = position < file.interfaces.length;
      const text = dotted(name);
      if (this.load(name).isInterface !== implemented) {
        refuse(
          implemented
            ? `can not implement ${text}, because it is not an interface`
            : `has interface ${text} as super class`,
        );
      }
      const parent = library.find(name)?.file;
      if (!parent) continue;
      if (parent.access & Access.final) refuse(`cannot inherit from final class ${text}`);
      const permitted = parent.major >= 61 ? findAttribute(parent, 'PermittedSubclasses') : undefined;
      if (permitted && !indexList(permitted).some((index) => parent.pool.className(index) === file.name)) {
        refuse(`cannot ${implemented ? 'implement sealed interface' : 'inherit from sealed class'} ${text}`);
      }
      if (!(parent.access & Access.public) && packageOf(name) !== packageOf(file.name)) {
        refuse(`cannot access its ${implemented ? 'superinterface' : 'superclass'} ${text}`, 'IllegalAccessError');
      }
    }
    const self = { file, path: '', isJdk: false };
    for (const owner of library.ancestry(self).slice(1)) {
      for (const member of owner.file.methods.filter(({ access }) => access & Access.final)) {
        const own = file.methods.find(
          ({ name, descriptor }) => name === member.name && descriptor === member.descriptor,
        );
        if (own && library.overrides({ owner: self, member: own }, { owner, member })) {
          refuse(`overrides final method ${declarationText({ owner, member })}`);
        }
      }
    }
  }

  private load(name: string): ClassFacts {
    const known = this.facts.get(name);
    if (known) return known;
    // Without a JDK, a class is judged as the bare runtime judges it.
    const shell = this.library.jdk ? undefined : shellClass(name);
    const file = shell ? readClass(shell) : this.library.find(name)?.file;
    if (!file) {
      const remedy = this.library.jdk
        ? 'add its folder or jar with -cp'
        : 'add its folder or jar with -cp, or name a JDK with --jdk';
      throw new LinkageError('java/lang/NoClassDefFoundError', `${name} (${remedy})`);
    }
    if (this.loading.has(name)) throw new LinkageError('java/lang/ClassCircularityError', name);
    this.loading.add(name);
    try {
      // No package is in both the JDK and a class path, so its name alone tells the loader.
      const facts = factsOf(file, file.superName === undefined ? undefined : this.load(file.superName), true);
      this.facts.set(name, facts);
      return facts;
    } finally {
      this.loading.delete(name);
    }
  }
}
