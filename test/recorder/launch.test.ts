import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { splitArguments } from '../../src/cli/argument-file.js';
import { runOptionsOf, withRunOptions } from '../../src/cli/run-options.js';
import type { RunOptions } from '../../src/recorder/run-options.js';
import { TraceReader } from '../../src/trace/reader.js';
import { trace } from '../support/cli.js';
import { ROOT, tempFolder, type Files } from '../support/folders.js';
import { compile, JDK, JDKS, realJava, runProcess } from '../support/java.js';

const MAIN = `package a.b;
public class Main {
  public static void main(String[] args) throws Exception {
    boolean asserts = false;
    assert asserts = true;
    System.out.println("hi " + asserts + " " + Other.asserts() + " " + System.getProperty("k") + " " + String.join("|", args));
    if (System.getProperty("open") != null) String.class.getDeclaredField("value").setAccessible(true);
  }
}
class Other { static boolean asserts() { boolean on = false; assert on = true; return on; } }
class NoMain {}
`;
const HI = 'hi false false null \n';
const classes = (): string => compile({ 'a/b/Main.java': MAIN });
const classBytes = (name: string): Buffer => readFileSync(join(classes(), `a/b/${name}.class`));
const classFiles = (prefix: string): Files =>
  Object.fromEntries(['Main', 'Other', 'NoMain'].map((name) => [`${prefix}${name}.class`, classBytes(name)]));

function parse(...args: string[]): RunOptions {
  const command = withRunOptions(new Command().exitOverride().configureOutput({ writeErr: () => {} }));
  return runOptionsOf(command.parse(args, { from: 'user' }));
}

describe('the command line of java', () => {
  it('has single-dash options, and ends at the main class', () => {
    const options = '-classpath x -Da=b=c -Dflag -ea -da:p... -Xmx64m -Xss2M -Xms8m -XX:+UseG1GC --seed -3'.split(' ');
    expect(parse(...options, 'Main', '-cp', '--seed', '@x', '--', '')).toMatchObject({
      main: 'Main',
      args: ['-cp', '--seed', '@x', '--', ''],
      classPath: 'x',
      properties: { a: 'b=c', flag: '' },
      assertions: true,
      assertionRules: ['-p...'],
      maxHeap: 64 << 20,
      maxStack: 2 << 20,
      seed: -3,
    });
    expect(parse('-XX:MaxDirectMemorySize=1k', 'Main').properties).toEqual({ 'sun.nio.MaxDirectMemorySize': '1024' });
    expect(parse('-jar', 'app', '-ea')).toMatchObject({ main: 'app', jar: true, args: ['-ea'], assertions: false });
  });

  it('reads argument files, as saved on Windows too', () => {
    const file = join(tempFolder({ args: Buffer.from('\ufeff-cp "a b"\r\nMain one\r\n', 'utf16le') }), 'args');
    expect(parse(`@${file}`, 'two')).toMatchObject({ classPath: 'a b', main: 'Main', args: ['one', 'two'] });
  });

  it('splits them as java does', () => {
    const text = String.raw`a"b c"d 'it"s' "" c:\dir # comment
      "tab\there \\ \q" "con\
         tinued" "#no" "open
      last`;
    const file = join(tempFolder({ args: `-cp "${classes()}" a.b.Main ${text}` }), 'args');
    expect(`hi false false null ${splitArguments(text).join('|')}\n`).toBe(realJava([`@${file}`]).stdout);
  });

  it.each([
    [['-Xmx1x', 'A'], /Expected a size/],
    [['--seed', '1.5', 'A'], /whole number/],
    [['-javaagent:x.jar', 'A'], /not supported/],
    [['-nonsense', 'A'], /unknown option/],
    [['@no-such-file'], /Cannot read no-such-file/],
    [['-ea'], /missing required argument/],
  ])('refuses %j', (args, message) => {
    expect(() => parse(...args)).toThrow(message);
  });

  it.each([
    ['-ea', '-da:a.b.Other', '-Dk=v w'],
    ['-ea:a...', '-Dopen', '--add-opens', 'java.base/java.lang=ALL-UNNAMED'],
  ])('gives the program %s %s', (...options) => {
    const args = [...options, '-cp', classes(), 'a.b.Main', '-x', ''];
    const { stdout, status } = realJava(args);
    expect(trace(['run', '--no-trace', ...args])).toEqual({ stdout, status, stderr: '' });
  });

  it('enables with -ea the assertions of all but the boot classes', () => {
    const types = ['String', 'java.sql.Date', 'com.sun.source.tree.Tree', 'A'];
    const prints = types.map((type) => `System.out.println(${type}.class.desiredAssertionStatus());`).join('');
    const args = [
      '-ea',
      '-cp',
      compile({ 'A.java': `class A { public static void main(String[] a) { ${prints} } }` }),
      'A',
    ];
    expect(trace(['run', '--no-trace', ...args]).stdout).toBe(realJava(args).stdout);
  });
});

describe.each(JDKS)('preview features of JDK $feature', (jdk) => {
  const body =
    jdk.feature < 21
      ? 'Object o = 3; int n = switch (o) { case Integer i -> i; default -> 0; }; System.out.println(n);'
      : 'long n = 3; if (n instanceof int i) System.out.println(StableValue.of(i).orElseThrow());';
  const files = { 'P.java': `class P { public static void main(String[] args) { ${body} } }` };
  const source = ['--source', String(jdk.feature)];
  const run = (...args: string[]) => trace(['run', '--jdk', jdk.home, ...args], { cwd: tempFolder(files) });

  it('compile and run with --enable-preview', () => {
    expect(run('--enable-preview', ...source, 'P.java')).toMatchObject({ stdout: '3\n', status: 0 });
    expect(run(...source, 'P.java')).toMatchObject({ status: 2, stderr: expect.stringContaining('--enable-preview') });
  });

  it("are refused without it, or if they are another release's, in java's words", () => {
    for (const major of [jdk.feature + 44, 60]) {
      const bytes = Buffer.from(classBytes('Main'));
      bytes.writeUInt32BE(0xffff0000 + major, 4);
      const args = ['-cp', tempFolder({ 'a/b/Main.class': bytes }), 'a.b.Main'];
      const [message] = /java.lang.UnsupportedClassVersionError.*/.exec(realJava(args, { jdk }).stderr)!;
      expect(run(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    }
  });
});

it.each([
  ['has not been built', {}],
  ['was not built for Node.js', { 'node_modules/better-sqlite3/build/Release/better_sqlite3.node': 'foreign' }],
])('says how to mend an SQLite that %s', (cause, files) => {
  const cwd = tempFolder({ ...files, 'a.json': '{}' });
  const packages = ['better-sqlite3/lib', 'better-sqlite3/package.json', 'bindings', 'file-uri-to-path'];
  for (const name of ['bin', 'dist', 'package.json', ...packages.map((each) => `node_modules/${each}`)]) {
    cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  }
  const { status, stderr } = runProcess(process.execPath, ['bin/trace.js', 'run', 'a.json'], { cwd });
  expect(status).toBe(2);
  expect(stderr).toMatch(new RegExp(`^trace: SQLite ${cause}.*"npm rebuild better-sqlite3".*\n$`));
});

describe('launching', () => {
  it.each([
    ['.', 'out/a/b/Main.class'],
    ['.', 'out/a/b/Main'],
    ['out', 'a/b/Main'],
    ['out/a/b', 'Main'],
  ])('in %s, %s works', (cwd, main) => {
    expect(trace(['run', main], { cwd: join(tempFolder(classFiles('out/a/b/')), cwd) })).toMatchObject({
      status: 0,
      stdout: HI,
    });
  });

  it('follows a manifest, and finds sources beside the jar', () => {
    const cwd = tempFolder({
      'my app.jar': zipSync({ 'META-INF/MANIFEST.MF': strToU8('Main-Class: a.b.Main\nClass-Path: lib/main.jar\n') }),
      'lib/main.jar': zipSync(classFiles('a/b/') as Record<string, Uint8Array>),
      'lib/main-sources.jar': zipSync({ 'a/b/Main.java': strToU8(MAIN) }),
    });
    const { stdout, stderr } = trace(['run', '-jar', 'my app.jar'], { cwd });
    expect([stdout, stderr]).toEqual([
      HI,
      expect.stringMatching(/^Recorded [\d,]+ steps to traces\/my app.trace \(.*\)\.\n$/),
    ]);
    expect(TraceReader.open(join(cwd, 'traces/my app.trace')).source('a/b/Main.java')?.text).toBe(MAIN);
  });

  it("stores a Maven project's source, and not a namesake's", () => {
    const files = {
      'target/classes/Main.java': 'class Main {}',
      'src/main/java/a/b/Main.java': MAIN.replaceAll('\n', '\r\n'),
    };
    const project = tempFolder({ ...classFiles('target/classes/a/b/'), ...files });
    const out = join(tempFolder(), 'a.trace');
    trace(['run', '-o', out, '-cp', join(project, 'target/classes'), 'a.b.Main']);
    expect(TraceReader.open(out).source('a/b/Main.java')?.text).toBe(MAIN);
  });

  it('stores the sources of a program with many, from a folder or a jar', () => {
    const names = Array.from({ length: 24 }, (_, index) => `p/C${index}.java`);
    const texts = names.map((_, index) => `package p; class C${index} { C${index}() { new C${index + 1}(); } }`);
    const main = 'package p; class Many { public static void main(String[] args) { new C0(); } } class C24 {}';
    const sources = { ...Object.fromEntries(names.map((name, index) => [name, texts[index]])), 'p/Many.java': main };
    const folder = compile(sources);
    const files = readdirSync(join(folder, 'p')).map((name) => [`p/${name}`, readFileSync(join(folder, 'p', name))]);
    const cwd = tempFolder({ 'many.jar': zipSync(Object.fromEntries(files)) });
    for (const classPath of [folder, 'many.jar']) {
      trace(['run', '-cp', classPath, 'p.Many'], { cwd });
      const recorded = TraceReader.open(join(cwd, 'traces/Many.trace'));
      expect(names.map((name) => recorded.source(name)?.text)).toEqual(texts);
    }
  });

  it('compiles sources in any encoding and under any name, in a folder that is not ASCII', () => {
    const script =
      'package p;\r\npublic class Tool { public static void main(String[] a) { System.out.println("é" + Word.TEXT); } }';
    const cwd = tempFolder({
      'größe 1/p/script.java': Buffer.from(`\ufeff${script}`, 'utf16le'),
      'größe 1/p/Word.java': Buffer.from('package p;\rclass Word { static String TEXT = "ü"; }', 'latin1'),
    });
    const result = trace(['run', '-o', 'spür 1.trace', 'größe 1/p/script.java'], { cwd, env: { LC_ALL: 'C.UTF-8' } });
    expect(result).toMatchObject({ status: 0, stdout: 'éü\n' });
    const recorded = TraceReader.open(join(cwd, 'spür 1.trace'));
    expect(recorded.source('p/Tool.java')?.text).toBe(script.replace('\r', ''));
    expect(recorded.source('p/Word.java')?.text).toContain('"ü"');
  });
});

describe('a start that fails says why, and leaves the old trace', () => {
  const tooNew = (): Buffer => Buffer.from(classBytes('Main')).fill(JDK.feature + 45, 7, 8);

  it.each<[string, () => Files, RegExp]>([
    ['Main', () => classFiles('out/a/b/'), /Cannot find the class Main .* Try: trace run -cp out a\.b\.Main$/],
    ['a.b.main', () => classFiles('a/b/'), /Try: trace run a\.b\.Main$/],
    ['Main', () => ({ 'src/Main.java': MAIN }), /Try: trace run src\/Main\.java$/],
    ['Main', () => classFiles(''), /holds the class a\.b\.Main.*javac -g -d \./],
    [
      '-cp lib.jar:gone Main',
      () => ({ 'lib.jar': 'text' }),
      /gone does not exist.*lib\.jar is not a usable jar.*-cp\.$/,
    ],
    ['a.b.NoMain', () => classFiles('a/b/'), /[Mm]ain method not found/],
    [
      'a.b.Main',
      () => ({ 'a/b/Main.class': classBytes('Main').subarray(0, 99) }),
      /Main\.class is not a usable class file/,
    ],
    ['a.b.Main', () => ({ 'a/b/Main.class': tooNew() }), /javac --release|Compile it again with JDK/],
    ['-jar x.jar', () => ({ 'x.jar': zipSync({}) }), /x\.jar has no Main-Class/],
    ['-jar x.jar', () => ({}), /Cannot read x\.jar: no such file/],
    ['X.java', () => ({}), /Cannot read X\.java: no such file/],
    ['X.java', () => ({ 'X.java': 'class X { int x = ""; }' }), /X\.java does not compile:\nX\.java:1: error/],
    ['--jdk nowhere X', () => ({}), /nowhere \(--jdk\) is not a JDK/],
    ['--clock 2030-02-30 X', () => ({}), /--clock takes/],
    ['--start-at nothing a.b.Main', () => classFiles('a/b/'), /--start-at takes/],
    ['--max-size 1k a.b.Main', () => classFiles('a/b/'), /Raise --max-size/],
    ['-o old.trace/x a.b.Main', () => classFiles('a/b/'), /Cannot write old\.trace\/x/],
  ])('%s', (args, files, message) => {
    const cwd = tempFolder({ ...files(), 'old.trace': 'old' });
    const { status, stdout, stderr } = trace(['run', '-o', 'old.trace', ...args.split(' ')], { cwd });
    expect(stderr.trimEnd()).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at /);
    expect([status, stdout, readFileSync(join(cwd, 'old.trace'), 'utf8')]).toEqual([2, '', 'old']);
  });
});
