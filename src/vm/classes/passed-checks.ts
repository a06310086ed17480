// Checking and verifying a large program's classes takes a fifth of a short run, so what passed is kept in the user's
// cache. A class verifies again if its bytes are the same, and so are those of each class that the verifier asked about.
// Those are still loaded, in the same order, so a trace does not depend on this cache.
import { createHash } from 'node:crypto';
import type { ClassFile } from '../../classfile/class-file.js';
import { vmBuild } from '../../support/assets.js';
import { CacheShelf } from '../../support/cache-shelf.js';
import { remembered } from '../../support/remembered.js';
import type { Vm } from '../vm.js';
import type { RuntimeClass } from './runtime-class.js';

const MOST_CLASS_PATHS = 32;
/** A list that has grown this long, through edits or generated classes, starts afresh. */
const MOST_CLASSES = 20_000;
/** Fewer new checks than this take less time than saving them does. */
const WORTH_SAVING = 20;

/** A class that the verifier asked for, and the `fingerprint` of the one that it got. */
export type Question = readonly [name: string, fingerprint: string];

export class PassedChecks {
  private readonly shelf = new CacheShelf('checks', MOST_CLASS_PATHS);
  private readonly key: unknown;
  /** By the hash of a well-formed class file: its questions if it has verified too. */
  private readonly passed: Map<string, readonly Question[] | null>;
  private readonly hashes = new WeakMap<ClassFile, string>();
  private news = 0;

  constructor({ spec }: Vm) {
    this.key = [vmBuild(), spec.jdk, spec.platform['user.dir'], spec.classPath];
    const saved = this.shelf.read(this.key)?.toString();
    const entries = JSON.parse(saved ?? '[]') as [string, Question[] | null][];
    this.passed = new Map(entries.length < MOST_CLASSES ? entries : []);
  }

  isWellFormed(file: ClassFile): boolean {
    return this.passed.has(this.hashOf(file));
  }

  /** Undefined if it is not known to verify. */
  questionsOf(file: ClassFile): readonly Question[] | undefined {
    return this.passed.get(this.hashOf(file)) ?? undefined;
  }

  /** Without `questions`, it is only well-formed so far. */
  add(file: ClassFile, questions: readonly Question[] | null = null): void {
    this.passed.set(this.hashOf(file), questions);
    this.news++;
  }

  /** Covers all that the verifier of `asker` can learn about `type`. */
  fingerprint(type: RuntimeClass, asker: RuntimeClass): string {
    const { layout, loader, superclass } = type;
    const content = layout.origin === 'jdk' ? layout.name : this.hashOf(type.file);
    return `${content}${loader === asker.loader ? '=' : ';'}${superclass ? this.fingerprint(superclass, asker) : ''}`;
  }

  close(): void {
    if (this.news >= WORTH_SAVING) this.shelf.write(this.key, Buffer.from(JSON.stringify([...this.passed])));
  }

  private hashOf(file: ClassFile): string {
    return remembered(this.hashes, file, () =>
      createHash('sha256').update(file.bytes).digest().toString('base64', 0, 18),
    );
  }
}
