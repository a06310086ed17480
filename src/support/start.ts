// Starts a bundle with V8's bytecode from an earlier run, which Node 20 does not keep by itself. Parsing and compiling
// it again would take longer than recording a small program does.
import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';
import { CacheShelf } from './cache-shelf.js';

/** One for each command and kind of worker, of a few builds. */
const MOST_ENTRIES = 96;
/** The bytecode has only the functions that have run. A run this long can afford to look whether it has more. */
const LONG_RUN_SECONDS = 1;
const WORTHWHILE_GROWTH = 1.05;

/** `key` names the bundle's content and what it is about to do. */
export function start(path: string, key: readonly unknown[], require: NodeJS.Require): void {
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
