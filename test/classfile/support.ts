import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ClassFile } from '../../src/classfile/class-file.js';
import { ClassFormatError } from '../../src/classfile/errors.js';
import { readClass } from '../../src/classfile/reader.js';
import { checkFormat, type ClassFacts, factsOf, verifyClassSync } from '../../src/classfile/verifier.js';
import { JdkImage } from '../../src/classpath/jimage.js';
import { compile, JDK } from '../support/java.js';
import type { OracleAnswer } from '../support/jvm-oracle.js';

export const SAMPLES = compile('test/classfile/samples/Sample.java');

export function classesIn(folder: string): ClassFile[] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.class'));
  return names.sort().map((name) => readClass(readFileSync(join(folder, name))));
}

export function withVersion(bytes: Uint8Array, major: number): Uint8Array {
  const copy = Uint8Array.from(bytes);
  copy[7] = major;
  return copy;
}

class Missing extends Error {}

const image = JdkImage.open(JDK.home);
const samples = classesIn(SAMPLES);
const loaded = new Map<string, ClassFacts>();

function load(name: string): ClassFacts {
  let facts = loaded.get(name);
  if (!facts) {
    const bytes = samples.find((file) => file.name === name)?.bytes ?? image.findClass(name)?.bytes;
    if (!bytes) throw new Missing(name);
    const file = readClass(bytes);
    loaded.set(name, (facts = factsOf(file, file.superName ? load(file.superName) : undefined, false)));
  }
  return facts;
}

/** Our answer to `askJava`'s question, for a class that may use the JDK and the samples. */
export function link(bytes: Uint8Array): OracleAnswer {
  const asked: string[] = [];
  const answer = (javaClass: string, detail: string): OracleAnswer => ({
    outcome: javaClass.replace('java/lang/', ''),
    detail,
    asked,
  });
  try {
    const file = readClass(bytes);
    checkFormat(file);
    const failure = verifyClassSync(file, (name) => {
      if (name !== file.superName) asked.push(name);
      return load(name);
    });
    return failure ? answer(failure.javaClass, failure.message) : answer('linked', '');
  } catch (error) {
    if (error instanceof ClassFormatError) return answer(error.javaClass, error.message);
    if (error instanceof Missing) return answer('NoClassDefFoundError', error.message);
    throw error;
  }
}
