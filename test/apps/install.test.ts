// Installs the package as users do. It needs npm's registry and a C++ compiler.
import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { ROOT, tempFolder } from '../support/folders.js';
import { JDK, runProcess } from '../support/java.js';

const INSTALL_MILLISECONDS = 1_200_000;

// SQLite is compiled, never fetched from elsewhere; unoptimised, that takes a fraction of the time.
const env = { npm_config_build_from_source: 'true', CFLAGS: '-O0', CXXFLAGS: '-O0', JAVA_HOME: JDK.home };

const SQUARES = `public class Squares {
  public static void main(String[] args) {
    long sum = 0;
    for (int i = 1; i <= 3_000_000; i++) sum += (long) i * i;
    System.out.println(sum);
  }
}`;

function run(cwd: string, program: string, ...args: string[]): string {
  const { status, stdout, stderr } = runProcess(program, args, { cwd, env, timeout: INSTALL_MILLISECONDS });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} exited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

/** A repository of its own, since packing builds in place. */
let checkout: string;

beforeAll(() => {
  checkout = tempFolder();
  const names = run(ROOT, 'git', 'ls-files', '-z').split('\0');
  for (const name of names.filter((each) => each && existsSync(join(ROOT, each)))) {
    cpSync(join(ROOT, name), join(checkout, name));
  }
  run(checkout, 'git', 'init');
  run(checkout, 'git', 'add', '.');
  run(checkout, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Copy');
});

function pack(): string {
  symlinkSync(join(ROOT, 'node_modules'), join(checkout, 'node_modules'));
  return join(checkout, run(checkout, 'npm', 'pack', '--silent').trim().split('\n').at(-1)!);
}

it.each([
  ['npm pack', pack],
  ['a git URL', () => `git+${pathToFileURL(checkout)}`],
])(
  'installed from %s, it records and steps back',
  (_, source) => {
    const cwd = join(tempFolder({ 'my prôject/package.json': '{}', 'my prôject/Squares.java': SQUARES }), 'my prôject');
    run(cwd, 'npm', 'install', '--no-audit', '--no-fund', source());
    const trace = (...args: string[]): string => run(cwd, join(cwd, 'node_modules/.bin/trace'), ...args);

    // Long enough to need the thread that stores chunks.
    expect(trace('run', 'Squares.java')).toBe('9000004500000500000\n');
    const { step } = JSON.parse(trace('state', '--json'));
    expect(JSON.parse(trace('step-back', '--json')).frames[0]).toMatchObject({
      method: 'main',
      opcode: 'invokevirtual',
      locals: expect.arrayContaining([{ slot: 1, name: 'sum', type: 'long', value: '9000004500000500000' }]),
    });
    expect(JSON.parse(trace('state', '--json')).step).toBeLessThan(step);
    expect(trace('verify')).toMatch(/^Verified/);

    const script = `import { record } from 'jvmtrace'; await record({ main: 'Squares.java' });`;
    expect(run(cwd, process.execPath, '--input-type=module', '-e', script)).toBe('9000004500000500000\n');
    expect(existsSync(join(cwd, 'node_modules/jvmtrace/dist/types/index.d.ts'))).toBe(true);
  },
  INSTALL_MILLISECONDS,
);
