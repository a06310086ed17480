// Starts a bundle with V8's bytecode from an earlier run, which Node 20 does not keep by itself. Parsing and compiling
// it again would take longer than recording a small program does.
import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { CacheShelf } from './cache-shelf.js';

/** One for each command and kind of worker, of a few builds. */
const MOST_ENTRIES = 96;
/** The bytecode has only the functions that have run. A run this long can afford to look whether it has more. */
const LONG_RUN_SECONDS = 1.5;
const WORTHWHILE_GROWTH = 1.05;

/**
 * Loading a program's classes makes hundreds of functions briefly hot. By default V8 then spends more time optimising
 * them than they run, on the core that the store needs. Later versions count in another way, and lack the first flag.
 */
function optimiseLessEagerly(): void {
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--interrupt-budget=250000');
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=150');
}

/** `key` names the bundle's content and what it is about to do. */
export function start(path: string, key: readonly unknown[], require: NodeJS.Require): void {
  // First, as bytecode is valid only for the flags that it was made under.
  optimiseLessEagerly();
  const shelf = new CacheShelf('code', MOST_ENTRIES);
  const fullKey = [...key, process.versions.v8, process.arch, process.execArgv, process.env.NODE_OPTIONS];
  const cachedData = shelf.read(fullKey);
  const script = new Script(readFileSync(path, 'latin1'), { filename: path, cachedData });
  const size = script.cachedDataRejected ? 0 : (cachedData?.length ?? 0);
  process.on('exit', () => {
    if (size > 0 && process.uptime() < LONG_RUN_SECONDS) return;
    const bytecode = script.createCachedData();
    if (bytecode.length > size * WORTHWHILE_GROWTH) shelf.write(fullKey, bytecode);
  });
  (script.runInThisContext() as (require: NodeJS.Require, filename: string) => void)(require, path);
}
