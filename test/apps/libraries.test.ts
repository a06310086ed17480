// Test runners, libraries and interpreters that live on reflection and generated classes. .ci/packages names the Debian
// packages that they come from.
import { rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { jdkTool } from '../../src/classpath/jdk.js';
import { isFile } from '../../src/support/files.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { compile, JDKS, type ProcessResult, runProcess } from '../support/java.js';
import { expectSameResult, expectVerified, record } from '../world/support.js';
import { debianJars } from './support.js';

const timeout = 600_000;

const input = (name: string): string => join(ROOT, 'test', 'apps', 'libraries', name);

interface Library {
  readonly name: string;
  readonly jars: readonly string[];
  /** Classes in libraries/, each compiled against those before it. */
  readonly classes?: readonly string[];
  readonly command: readonly string[];
  /** Shows that real java ran it to its end. */
  readonly prints: string;
}

const rhino = (name: string, level: string): Library => ({
  name: `Rhino, ${name}`,
  jars: debianJars('js'),
  command: ['org.mozilla.javascript.tools.shell.Main', '-opt', level, input('script.js')],
  prints: 'Index 7 out of bounds',
});

const LIBRARIES: readonly Library[] = [
  {
    name: 'JUnit 4',
    jars: debianJars('junit4', 'hamcrest'),
    classes: ['AccountTest'],
    command: ['org.junit.runner.JUnitCore', 'AccountTest'],
    prints: 'Tests run: 6,  Failures: 2',
  },
  {
    name: 'JUnit 5',
    jars: debianJars(
      ...['api', 'engine', 'params'].map((part) => `junit-jupiter-${part}`),
      ...['commons', 'console', 'engine', 'launcher', 'reporting'].map((part) => `junit-platform-${part}`),
      ...['opentest4j', 'opentest4j-reporting-events', 'opentest4j-reporting-schema'],
      ...['apiguardian-api', 'picocli', 'univocity-parsers'],
    ),
    classes: ['CartTest'],
    command: ['org.junit.platform.console.ConsoleLauncher', '--disable-ansi-colors', '-c', 'CartTest'],
    prints: '2 tests failed',
  },
  {
    name: 'Mockito',
    jars: debianJars('mockito-core', 'byte-buddy', 'byte-buddy-agent', 'objenesis'),
    classes: ['MockitoUse'],
    command: ['MockitoUse'],
    prints: 'Wanted 2 times',
  },
  {
    name: 'Gson',
    jars: debianJars('gson'),
    classes: ['Order', 'GsonUse'],
    command: ['GsonUse'],
    prints: 'BEGIN_ARRAY',
  },
  {
    name: 'Jackson',
    jars: debianJars('jackson-core', 'jackson-databind', 'jackson-annotations'),
    classes: ['Order', 'JacksonUse'],
    command: ['JacksonUse'],
    prints: 'from String "LOST"',
  },
  {
    name: 'Guice and Guava',
    jars: debianJars('guice-no-aop', 'guava', 'atinject-jsr330-api'),
    classes: ['GuiceUse'],
    command: ['GuiceUse'],
    prints: 'No implementation for java.lang.Runnable',
  },
  { name: 'ASM', jars: debianJars('asm'), classes: ['AsmUse'], command: ['AsmUse'], prints: 'bad lambda' },
  rhino('interpreting', '-1'),
  rhino('compiling', '9'),
  { name: 'BeanShell', jars: debianJars('bsh'), command: ['bsh.Interpreter', input('script.bsh')], prints: 'Index 7' },
  { name: 'Clojure', jars: debianJars('clojure'), command: ['clojure.main', input('script.clj')], prints: 'proxied' },
  {
    name: 'Groovy',
    jars: debianJars('groovy-all'),
    command: ['groovy.ui.GroovyMain', input('script.groovy')],
    prints: 'assert accounts.size() == 3',
  },
  {
    name: 'Jython',
    jars: debianJars('jython'),
    command: [
      '-Dpython.home=/usr/share/jython',
      '-Dpython.cachedir.skip=true',
      'org.python.util.jython',
      '-S',
      input('script.py'),
    ],
    prints: 'KeyError',
  },
];

function withoutDurations(result: ProcessResult): ProcessResult {
  return { ...result, stdout: result.stdout.replace(/^(Time:|Test run finished after) .*/m, '$1') };
}

describe.each(JDKS)('on JDK $feature', { timeout }, (jdk) => {
  for (const { name, jars, classes = [], command, prints } of LIBRARIES) {
    it.skipIf(!jars.every(isFile))(name, async () => {
      const classPath = [...jars];
      for (const each of classes) classPath.push(compile(input(`${each}.java`), { classPath }));
      const args = ['-cp', classPath.join(delimiter), ...command];
      const real = runProcess(jdkTool(jdk, 'java'), args, { cwd: tempFolder() });
      expect(real.stdout, real.stderr).toContain(prints);

      const run = await record(['--jdk', jdk.home, ...args], { timeout });
      expectSameResult(withoutDurations(run), withoutDurations(real));
      await expectVerified(run.path, { timeout });
      rmSync(run.path);
    });
  }
});
