import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { findJdk, jdkTool } from '../../src/classpath/jdk.js';
import { JdkImage } from '../../src/classpath/jimage.js';
import { tempFolder } from '../support/folders.js';
import { compile, JDK, JDKS, realJava } from '../support/java.js';

afterEach(() => vi.unstubAllEnvs());

const fakeJdk = (version: string, modules = 'x'): string =>
  tempFolder({ release: `JAVA_VERSION="${version}"\r\n`, 'lib/modules': modules });

describe('findJdk', () => {
  it('prefers the option, then JAVA_HOME, then a link on PATH', () => {
    const bin = tempFolder();
    symlinkSync(jdkTool(JDK, 'java'), join(bin, 'java'));
    vi.stubEnv('PATH', bin);
    vi.stubEnv('JAVA_HOME', fakeJdk('21.0.1'));
    expect(findJdk(fakeJdk('26-ea')).feature).toBe(26);
    expect(findJdk()).toMatchObject({ version: '21.0.1', feature: 21 });
    vi.stubEnv('JAVA_HOME', '');
    expect(findJdk()).toEqual(JDK);
    vi.stubEnv('PATH', '');
    expect(() => findJdk()).toThrow(/No JDK found.*--jdk/);
  });

  it('identifies a JDK by its build, not its place', () => {
    expect(findJdk(fakeJdk('21')).identity).toBe(findJdk(fakeJdk('21')).identity);
    expect(findJdk(fakeJdk('21', 'patched')).identity).not.toBe(findJdk(fakeJdk('21')).identity);
  });

  it('refuses what is old or no JDK', () => {
    expect(() => findJdk(fakeJdk('1.8.0_402'))).toThrow(/JDK 8, which is too old/);
    expect(() => findJdk(fakeJdk('11.0.2'))).toThrow(/JDK 11, which is too old/);
    expect(() => findJdk(tempFolder())).toThrow(/is not a JDK/);
  });
});

describe.each(JDKS)('the image of JDK $feature', (jdk) => {
  const image = JdkImage.open(jdk.home);

  it('gives the bytes and module that java does', () => {
    const classes = compile({
      'Dump.java': `class Dump { public static void main(String[] names) throws Exception {
        for (String name : names) {
          Module module = Class.forName(name.replace('/', '.')).getModule();
          byte[] bytes = module.getResourceAsStream(name + ".class").readAllBytes();
          System.out.println(module.getName() + " " + java.util.HexFormat.of().formatHex(bytes));
        } } }`,
    });
    const names = ['java/lang/Object', 'java/util/Map$Entry', 'java/sql/Date', 'java/awt/datatransfer/FlavorMap'];
    const found = names.map((name) => image.findClass(name)!);
    const ours = found.map(({ module, bytes }) => `${module} ${Buffer.from(bytes).toString('hex')}\n`).join('');
    expect(ours).toBe(realJava(['-cp', classes, 'Dump', ...names], { jdk }).stdout);
  });

  it('knows what it lacks', () => {
    for (const name of ['java/lang/Nothing', 'Main', 'a/b/C', 'java/läng/É', '']) {
      expect(image.findClass(name)).toBeUndefined();
    }
    expect(image.modulesOf('java')).toEqual([]);
    expect(image.modulesOf('java.awt')).toEqual(['java.desktop']);
  });

  it('lists what it can read', () => {
    const entries = image.list();
    expect(entries).toContainEqual({ module: 'java.base', path: 'module-info.class' });
    const sample = entries.filter((_, index) => index % 200 === 0);
    expect(sample.filter(({ module, path }) => !image.read(module, path))).toEqual([]);
  });
});
