import { Access } from '../../classfile/access.js';
import type { ClassFile } from '../../classfile/class-file.js';
import { ClassFormatError } from '../../classfile/errors.js';
import { OBJECT, THROWABLE } from '../../classfile/flow/types.js';
import { dotted } from '../../classfile/names.js';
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
import type { ClassInput } from './inputs.js';
import type { Library } from './library.js';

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

const shell = (name: string, superclass?: ClassFacts): ClassFacts => ({
  name,
  superclass,
  isInterface: false,
  sameLoader: false,
  memberAccess: () => undefined,
});

/** Says of classes whether `java` would load and link them. */
export class Checker {
  private readonly facts = new Map<string, ClassFacts>();
  private readonly loading = new Set<string>();

  constructor(private readonly library: Library) {
    // Enough for specs, which need no JDK.
    if (!library.jdk) this.facts.set(OBJECT, shell(OBJECT)).set(THROWABLE, shell(THROWABLE, shell(OBJECT)));
  }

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

  private checkSupertypes({ name, superName, interfaces }: ClassFile): void {
    const incompatible = (problem: string): LinkageError =>
      new LinkageError('java/lang/IncompatibleClassChangeError', `class ${dotted(name)} ${problem}`);
    const notInterface = interfaces.find((each) => !this.load(each).isInterface);
    if (notInterface) throw incompatible(`can not implement ${dotted(notInterface)}, because it is not an interface`);
    if (superName === undefined) return;
    if (this.load(superName).isInterface) throw incompatible(`has interface ${dotted(superName)} as super class`);
    if ((this.library.find(superName)?.file.access ?? 0) & Access.final)
      throw incompatible(`cannot inherit from final class ${dotted(superName)}`);
  }

  private load(name: string): ClassFacts {
    const known = this.facts.get(name);
    if (known) return known;
    const found = this.library.find(name);
    if (!found) {
      const remedy = this.library.jdk
        ? 'add its folder or jar with -cp'
        : 'add its folder or jar with -cp, or name a JDK with --jdk';
      throw new LinkageError('java/lang/NoClassDefFoundError', `${name} (${remedy})`);
    }
    if (this.loading.has(name)) throw new LinkageError('java/lang/ClassCircularityError', name);
    this.loading.add(name);
    try {
      const { file } = found;
      // No package is in both the JDK and a class path, so its name alone tells the loader.
      const facts = factsOf(file, file.superName === undefined ? undefined : this.load(file.superName), true);
      this.facts.set(name, facts);
      return facts;
    } finally {
      this.loading.delete(name);
    }
  }
}
