// Installs the package as users do. It needs npm's registry and a C++ compiler.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, expect, it } from 'vitest';
import { ROOT, tempFolder } from '../support/folders.js';
import { JDK } from '../support/java.js';

const INSTALL_MILLISECONDS = 1_200_000;

// SQLite is compiled, never fetched from elsewhere; unoptimised, that takes a fraction of the time.
const ENV = { npm_config_build_from_source: 'true', CFLAGS: '-O0', CXXFLAGS: '-O0', JAVA_HOME: JDK.home };

/** From version 12, npm runs only the install scripts that a project allows. */
const PROJECT = { allowScripts: { 'better-sqlite3': true } };

const SQUARES = `public class Squares {
  public static void main(String[] args) {
    long sum = 0;
    for (int i = 1; i <= 3_000_000; i++) sum += new long[] {(long) i * i}[0];
    System.out.println(sum);
  }
}`;

/** npm has it as a package, with the headers that SQLite needs. */
const NEWEST_NODE = `node-${process.platform}-${process.arch}@26.15.1`;

const runner =
  (env: object) =>
  async (cwd: string, program: string, ...args: string[]): Promise<string> => {
    const options = { cwd, env: { ...process.env, ...ENV, ...env }, timeout: INSTALL_MILLISECONDS };
    return (await promisify(execFile)(program, args, options)).stdout;
  };
const run = runner({});

async function runnerOnNewestNode(): Promise<typeof run> {
  const folder = tempFolder();
  await run(folder, 'tar', 'xzf', (await run(folder, 'npm', 'pack', '--silent', NEWEST_NODE)).trim());
  const home = join(folder, 'package');
  const there = runner({ PATH: `${join(home, 'bin')}${delimiter}${process.env.PATH}`, npm_config_nodedir: home });
  expect(await there(folder, 'node', '--version')).toBe(`v${NEWEST_NODE.split('@')[1]}\n`);
  return there;
}

/** A repository of its own, since packing builds in place. */
let checkout: string;

beforeAll(async () => {
  checkout = tempFolder();
  const names = (await run(ROOT, 'git', 'ls-files', '-z')).split('\0');
  for (const name of names.filter((each) => each && existsSync(join(ROOT, each)))) {
    cpSync(join(ROOT, name), join(checkout, name));
  }
  await run(checkout, 'git', 'init');
  await run(checkout, 'git', 'add', '.');
  await run(checkout, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Copy');
});

let packed: Promise<string> | undefined;

async function pack(): Promise<string> {
  symlinkSync(join(ROOT, 'node_modules'), join(checkout, 'node_modules'));
  return join(checkout, (await run(checkout, 'npm', 'pack', '--silent')).trim().split('\n').at(-1)!);
}

it.each([
  ['npm pack', () => (packed ??= pack()), async () => run],
  ['npm pack on the newest Node', () => (packed ??= pack()), runnerOnNewestNode],
  ['a git URL', async () => `git+${pathToFileURL(checkout)}`, async () => run],
])(
  'installed from %s, it records and steps back',
  async (_, source, prepareRunner) => {
    const run = await prepareRunner();
    const files = { 'my prôject/package.json': JSON.stringify(PROJECT), 'my prôject/Squares.java': SQUARES };
    const cwd = join(tempFolder(files), 'my prôject');
    await run(cwd, 'npm', 'install', '--allow-git=all', '--no-audit', '--no-fund', await source());
    const trace = (...args: string[]): Promise<string> => run(cwd, join(cwd, 'node_modules/.bin/trace'), ...args);

    // Long enough to need the thread that stores chunks, and with more pages than that can take at once.
    expect(await trace('run', 'Squares.java')).toBe('9000004500000500000\n');
    const { step } = JSON.parse(await trace('state', '--json'));
    expect(JSON.parse(await trace('step-back', '--json')).frames[0]).toMatchObject({
      method: 'main',
      opcode: 'invokevirtual',
      locals: expect.arrayContaining([{ slot: 1, name: 'sum', type: 'long', value: '9000004500000500000' }]),
    });
    expect(JSON.parse(await trace('state', '--json')).step).toBeLessThan(step);
    expect(await trace('verify')).toMatch(/^Verified/);

    const script = `import { record } from 'jvmtrace'; await record({ main: 'Squares.java' });`;
    expect(await run(cwd, 'node', '--input-type=module', '-e', script)).toBe('9000004500000500000\n');
    expect(existsSync(join(cwd, 'node_modules/jvmtrace/dist/types/index.d.ts'))).toBe(true);
  },
  INSTALL_MILLISECONDS,
);
