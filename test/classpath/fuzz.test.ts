import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { ClassPath } from '../../src/classpath/class-path.js';
import { jdkTool } from '../../src/classpath/jdk.js';
import { JdkImage } from '../../src/classpath/jimage.js';
import { UserError } from '../../src/support/errors.js';
import { isFolder } from '../../src/support/files.js';
import { cachedFolder, tempFolder } from '../support/folders.js';
import { JDK, runProcess } from '../support/java.js';
import { Random } from '../support/random.js';

/** Whether `read` ends in a message. Any other failure is thrown. */
function isRefused(read: () => void): boolean {
  try {
    read();
    return false;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return true;
  }
}

it('a changed jar gives a result or a message', () => {
  const random = new Random(1);
  const sample = zipSync({
    'META-INF/MANIFEST.MF': strToU8('Main-Class: a.B\nClass-Path: a.jar lib/\n'),
    'a/B.class': strToU8('class'.repeat(40)),
    'a/C.class': [strToU8('stored'), { level: 0 }],
  });
  const path = join(tempFolder(), 'a.jar');
  const refusals = Array.from({ length: 1000 }, () => {
    writeFileSync(path, random.mutate(sample));
    const classPath = new ClassPath([path]);
    return (
      isRefused(() => classPath.classNames().map((name) => classPath.findClass(name))) || classPath.problems.length > 0
    );
  });
  expect(refusals.filter(Boolean).length).toBeGreaterThan(200);
});

describe.skipIf(!isFolder(join(JDK.home, 'jmods')))('a compressed image from jlink', () => {
  function linked(): string {
    const parent = cachedFolder(['jlink java.base', JDK.identity], (folder) => {
      const flags = '--add-modules java.base --compress 2 --exclude-files **.so --output jdk'.split(' ');
      const { status, stdout } = runProcess(jdkTool(JDK, 'jlink'), flags, { cwd: folder });
      if (status !== 0) throw new Error(stdout);
    });
    return join(parent, 'jdk');
  }

  it('has the classes of the full one', () => {
    const [ours, full] = [linked(), JDK.home].map((home) => JdkImage.open(home).findClass('java/lang/Object'));
    expect(ours).toEqual(full);
  });

  it('gives a result or a message when it is changed', () => {
    const random = new Random(2);
    // The index, and the first resources.
    const sample = readFileSync(join(linked(), 'lib', 'modules')).subarray(0, 1 << 20);
    const home = tempFolder({ 'lib/modules': readFileSync(join(linked(), 'lib', 'modules')) });
    const entries = JdkImage.open(home)
      .list()
      .filter((_, index) => index % 100 === 0);
    const refusals = Array.from({ length: 150 }, (_, round) => {
      const changed = round % 3 ? Buffer.from(sample) : random.mutate(sample, 0, 28);
      for (let count = round % 3 && round * 40; count > 0; count--)
        changed[random.below(changed.length)] = random.below(256);
      writeFileSync(join(home, 'lib', 'modules'), changed, { flag: 'r+' });
      return isRefused(() => {
        const image = JdkImage.open(home);
        try {
          for (const { module, path } of entries) image.read(module, path);
          image.findClass('java/lang/Void');
          if (round % 10 === 0) image.list();
        } finally {
          image.close();
        }
      });
    });
    expect(refusals.filter(Boolean).length).toBeGreaterThan(30);
  });
});
