// Running and timing whole processes.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Every process runs here. It goes when the benchmark ends. */
export const SCRATCH = mkdtempSync(join(tmpdir(), 'jvmtrace-bench-'));
process.on('exit', () => rmSync(SCRATCH, { recursive: true, force: true }));

// With extra certificates every start of Node is twice as slow, which would flatter each ratio to `node -e 0`.
const ENVIRONMENT = { ...process.env, JVMTRACE_CACHE: join(SCRATCH, 'cache'), NODE_EXTRA_CA_CERTS: undefined };

const jdkTool = (name) => (process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin', name) : name);

export const java = (...args) => [jdkTool('java'), ...args];
export const node = (...args) => [process.execPath, ...args];
export const trace = (...args) => node(join(ROOT, 'bin', 'trace.js'), ...args);

/** Runs a command that must exit with the `expected` status. */
export function run([program, ...args], env = {}, expected = 0) {
  const options = { cwd: SCRATCH, env: { ...ENVIRONMENT, ...env }, encoding: 'utf8', maxBuffer: 1 << 30 };
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, options);
  const seconds = (performance.now() - start) / 1000;
  if (status !== expected) throw new Error(`${program} ${args.join(' ')} failed: ${error?.message ?? stderr}`);
  return { seconds, stdout, stderr };
}

/** Runs the named commands in turn, so that noise hits all alike. Gives each one's last output and median time. */
export function race(commands, runs) {
  const rounds = Array.from({ length: runs }, () => Object.values(commands).map((command) => run(command)));
  return Object.fromEntries(
    Object.keys(commands).map((name, index) => [
      name,
      { ...rounds.at(-1)[index], seconds: median(rounds.map((round) => round[index].seconds)) },
    ]),
  );
}

/** What `trace run --json` says last. */
export const recordingOf = ({ stderr }) => JSON.parse(stderr.trimEnd().split('\n').at(-1));

export const sourcesIn = (folder) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith('.java'))
    .map((name) => join(ROOT, folder, name));

let classes;

/** The class path of bench/workloads, with the caches warm. */
export function workloadClasses() {
  if (!classes) {
    classes = join(SCRATCH, 'classes');
    run([jdkTool('javac'), '-g', '-d', classes, ...sourcesIn('bench/workloads')]);
    run(trace('run', '-cp', classes, 'Recursion', '10'));
  }
  return classes;
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
