// Starts a bundle with V8's bytecode from an earlier run, which Node 20 does not keep by itself. Parsing and compiling
// it again would take longer than recording a small program does.
import { readFileSync } from 'node:fs';
import { cachedDataVersionTag } from 'node:v8';
import { Script } from 'node:vm';
import { CacheShelf } from './cache-shelf.js';

/** One for each command and kind of worker, of a few builds. */
const MOST_ENTRIES = 96;
/** The bytecode has only the functions that have run. A run this long can afford to look whether it has more. */
const LONG_RUN_SECONDS = 1.5;
const WORTHWHILE_GROWTH = 1.05;

/** `key` names the bundle's content and what it is about to do. */
export function start(path: string, key: readonly unknown[], require: NodeJS.Require): void {
  const shelf = new CacheShelf('code', MOST_ENTRIES);
  // The tag covers V8's version and flags.
  const tag = cachedDataVersionTag();
  const fullKey = [...key, tag, process.arch];
  const cachedData = shelf.read(fullKey);
  const script = new Script(readFileSync(path, 'latin1'), { filename: path, cachedData });
  const size = script.cachedDataRejected ? 0 : (cachedData?.length ?? 0);
  process.on('exit', () => {
    if ((size > 0 && process.uptime() < LONG_RUN_SECONDS) || cachedDataVersionTag() !== tag) return;
    const bytecode = script.createCachedData();
    if (bytecode.length > size * WORTHWHILE_GROWTH) shelf.write(fullKey, bytecode);
  });
  (script.runInThisContext() as (require: NodeJS.Require, filename: string) => void)(require, path);
}
