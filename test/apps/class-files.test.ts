// The reader, writer and verifier on tens of thousands of real classes.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Checker } from '../../src/analysis/classes/check.js';
import { type ClassInput, classInputs } from '../../src/analysis/classes/inputs.js';
import { Library } from '../../src/analysis/classes/library.js';
import { usesIn } from '../../src/analysis/classes/uses.js';
import { describeClass } from '../../src/classfile/disassemble.js';
import { readClass } from '../../src/classfile/reader.js';
import { slotKinds } from '../../src/classfile/slot-kinds.js';
import { writeClass } from '../../src/classfile/writer.js';
import { ClassPath } from '../../src/classpath/class-path.js';
import { JdkImage } from '../../src/classpath/jimage.js';
import { isFile } from '../../src/support/files.js';
import { JDK, JDKS } from '../support/java.js';

/** From Debian's junit4, librhino-java, libgoogle-gson-java and jasmin-sable, each before the jars that it needs. */
const JARS = [['junit4', 'hamcrest'], ['js'], ['gson'], ['jasmin-sable', 'java-cup-0.11b-runtime']].map((names) =>
  names.map((name) => join('/usr/share/java', `${name}.jar`)),
);

function expectAllSound(inputs: ClassInput[], library: Library): void {
  const checker = new Checker(library);
  for (const input of inputs) {
    expect(checker.check(input)).toBeUndefined();
    const file = readClass(input.read());
    expect(Buffer.compare(writeClass(file), file.bytes), input.path).toBe(0);
    expect(describeClass(file).methods.flatMap(({ code }) => code?.problems ?? [])).toEqual([]);
    expect([...usesIn(file)].length).toBeGreaterThan(0);
    const faulty = file.methods.filter((method) => {
      const kinds = slotKinds(file, method);
      return kinds?.code.bytes.some((_, pc) => kinds.isFault(pc));
    });
    expect(
      faulty.map(({ name }) => name),
      input.path,
    ).toEqual([]);
  }
}

it.each(JDKS)('java.base of JDK $feature verifies, and is written back byte for byte', ({ home }) => {
  const image = JdkImage.open(home);
  const entries = image
    .list()
    .filter(({ module, path }) => module === 'java.base' && path.endsWith('.class') && path !== 'module-info.class');
  expect(entries.length).toBeGreaterThan(6000);
  expectAllSound(
    entries.map(({ module, path }) => ({ path, read: () => image.read(module, path)! })),
    new Library(new ClassPath([]), image),
  );
});

for (const jars of JARS) {
  it.skipIf(!isFile(jars[0]))(`${jars[0]} verifies, and is written back byte for byte`, () => {
    const library = new Library(new ClassPath(jars), JdkImage.open(JDK.home));
    expectAllSound(classInputs(jars[0], library), library);
  });
}
