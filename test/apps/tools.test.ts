// Compilers, databases and other tools that work on files. .ci/packages names the Debian packages that they come from.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { type Jdk, jdkTool } from '../../src/classpath/jdk.js';
import { isFile } from '../../src/support/files.js';
import { ROOT, tempFolder } from '../support/folders.js';
import { compile, JDK, JDKS, runProcess } from '../support/java.js';
import { expectSameResult, expectVerified, record } from '../world/support.js';
import { debianJars } from './support.js';

const TOOLS = join(ROOT, 'test', 'apps', 'tools');
const SOURCE = join(ROOT, 'test', 'programs', 'core', 'Switches.java');

/** Its jars have the version in their names. */
const LUCENE = ['/usr/share/maven-repo/org/apache/lucene/lucene-core/8.x/lucene-core-8.x.jar'];
const JASMIN = debianJars('jasmin-sable', 'cup');

const timeout = 600_000;

interface Tool {
  readonly name: string;
  readonly jars: readonly string[];
  /** A main class in tools/ is compiled first. */
  readonly command: readonly string[];
}

const COMMANDS: readonly Tool[] = [
  { name: 'javac', jars: [], command: ['com.sun.tools.javac.Main', '-g', '-d', 'out', SOURCE] },
  { name: 'H2', jars: debianJars('h2'), command: ['Database', 'jdbc:h2:./shop'] },
  { name: 'HSQLDB', jars: debianJars('hsqldb'), command: ['Database', 'jdbc:hsqldb:file:shop'] },
  { name: 'Lucene', jars: LUCENE, command: ['Search'] },
  { name: 'Commons Compress', jars: debianJars('commons-compress'), command: ['Pack', 'Subroutines.j'] },
  {
    name: 'ANTLR',
    jars: debianJars('antlr4', 'antlr4-runtime', 'antlr3-runtime', 'stringtemplate4', 'treelayout'),
    command: ['org.antlr.v4.Tool', '-o', 'out', 'Sums.g4'],
  },
  {
    name: 'Xalan',
    jars: debianJars('xalan2', 'serializer'),
    command: ['org.apache.xalan.xslt.Process', '-in', 'items.xml', '-xsl', 'items.xsl', '-out', 'out/items.html'],
  },
];

function workFolder(): string {
  const folder = tempFolder();
  cpSync(TOOLS, folder, { recursive: true });
  mkdirSync(join(folder, 'out'));
  return folder;
}

function filesIn(folder: string): Record<string, string> {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => isFile(join(folder, name)));
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'latin1')]));
}

/** Compares what it prints and what it writes to out/, and verifies without its files. Gives real java's out/. */
async function expectAsJava(jdk: Jdk, classPath: readonly string[], command: readonly string[]): Promise<string> {
  const args = ['-cp', ['.', ...classPath].join(delimiter), ...command];
  const [theirs, ours] = [workFolder(), workFolder()];
  const real = runProcess(jdkTool(jdk, 'java'), args, { cwd: theirs });
  const written = filesIn(join(theirs, 'out'));
  expect(real.status, real.stderr).toBe(0);
  expect(real.stdout + Object.keys(written).join()).not.toBe('');

  const run = await record(['--jdk', jdk.home, ...args], { cwd: ours, timeout });
  expectSameResult(run, real);
  expect(filesIn(join(ours, 'out'))).toEqual(written);
  rmSync(ours, { recursive: true });
  await expectVerified(run.path, { timeout });
  rmSync(run.path);
  return join(theirs, 'out');
}

describe.each(JDKS)('on JDK $feature', { timeout }, (jdk) => {
  for (const { name, jars, command } of COMMANDS) {
    it.skipIf(!jars.every(isFile))(name, async () => {
      const source = join(TOOLS, `${command[0]}.java`);
      await expectAsJava(jdk, isFile(source) ? [compile(source, { classPath: jars }), ...jars] : jars, command);
    });
  }

  it.skipIf(!JASMIN.every(isFile))('Jasmin, and a class that it assembled', async () => {
    const classes = await expectAsJava(jdk, JASMIN, ['jasmin.Main', '-d', 'out', 'Subroutines.j']);
    await expectAsJava(jdk, [classes], ['Subroutines']);
  });
});

it('finds room among small objects that outlive their neighbours', { timeout }, async () => {
  await expectAsJava(JDK, [compile(join(TOOLS, 'Scattered.java'))], ['Scattered']);
});

it('records 4 GB of garbage under -Xmx64m', { timeout }, async () => {
  await expectAsJava(JDK, [compile(join(TOOLS, 'Litter.java'))], ['-Xmx64m', 'Litter', '4096']);
});
