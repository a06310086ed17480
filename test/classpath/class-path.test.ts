import { delimiter, join } from 'node:path';
import { strToU8, zipSync, type Zippable } from 'fflate';
import { describe, expect, it, vi } from 'vitest';
import { ClassPath, splitClassPath } from '../../src/classpath/class-path.js';
import { Jar, manifestOf } from '../../src/classpath/jar.js';
import { tempFolder } from '../support/folders.js';

const zip = (files: Record<string, string>, level: 0 | 6 = 6): Uint8Array =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])) as Zippable, {
    level,
  });
const jarOf = (bytes: Uint8Array): Jar => new Jar(join(tempFolder({ 'a.jar': bytes }), 'a.jar'));
const text = (bytes?: Uint8Array): string | undefined => bytes && Buffer.from(bytes).toString();

describe('a jar', () => {
  const files = { 'a/Ü.class': 'x'.repeat(999), empty: '' };

  it.each([
    ['deflated', zip(files)],
    ['stored', zip(files, 0)],
    ['behind a launch script', Buffer.concat([Buffer.from('#!/bin/sh\n'), zip(files)])],
  ])('is read %s', (_, bytes) => {
    const jar = jarOf(bytes);
    expect(Object.fromEntries(jar.names().map((name) => [name, text(jar.read(name))]))).toEqual(files);
    expect(jar.read('other')).toBeUndefined();
  });

  it('has a manifest whose lines may break inside a character', () => {
    const manifest = Buffer.from('Main-Class: a.\xc3\r\n \x9cber \r\n\r\nName: x\r\nSealed: true\r\n', 'latin1');
    expect([...manifestOf(jarOf(zipSync({ 'META-INF/MANIFEST.MF': manifest })))]).toEqual([['main-class', 'a.Über']]);
  });

  it('that is cut short is named', () => {
    expect(() => jarOf(zip(files).subarray(0, 90))).toThrow(/a\.jar is not a usable jar/);
  });
});

describe('a class path', () => {
  const folder = tempFolder({
    'app.jar': zip({ 'META-INF/MANIFEST.MF': 'Class-Path: my%20lib/b.jar app.jar gone.jar\n', 'A.class': 'app' }),
    'my lib/b.jar': zip({ 'A.class': 'b', 'p/B.class': 'b' }),
    'my lib/a.JAR': 'no zip',
    'my lib/notes.txt': '',
    'out/p/B.class': 'out',
    'out/C.class': 'out',
  });

  it('expands wildcards, and defaults to CLASSPATH and then the current folder', () => {
    const lib = join(folder, 'my lib');
    expect(splitClassPath(`x${delimiter}${lib}/*`)).toEqual(['x', `${lib}/a.JAR`, `${lib}/b.jar`]);
    vi.stubEnv('CLASSPATH', 'y');
    expect(splitClassPath()).toEqual(['y']);
    vi.stubEnv('CLASSPATH', '');
    expect(splitClassPath()).toEqual(['.']);
    vi.unstubAllEnvs();
  });

  it("searches a manifest's Class-Path right after its jar, and passes over what is broken", () => {
    const path = new ClassPath(['my lib/a.JAR', 'app.jar', 'out'], folder);
    const found = ['A', 'p/B', 'C', 'D', '../out/C'].map((name) => text(path.findClass(name)?.bytes));
    expect(found).toEqual(['app', 'b', 'out', undefined, undefined]);
    expect(path.classNames()).toEqual(['A', 'p/B', 'C']);
    expect(path.problems).toEqual([expect.stringContaining('a.JAR is not a usable jar')]);
  });
});
