import { createHash } from 'node:crypto';
import { lstatSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { reasonOf, UserError } from '../support/errors.js';
import { isFile } from '../support/files.js';

/** A folder of the user's own among the temporary files. */
export function scratchFolder(): string {
  const uid = process.getuid?.();
  const folder = join(tmpdir(), `jvmtrace-classes-${uid ?? 'user'}`);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (uid !== undefined && lstatSync(folder).uid !== uid) throw new Error('another user owns it');
  } catch (error) {
    throw new UserError(`Cannot keep classes in ${folder}: ${reasonOf(error)}. Set TMPDIR to a writable folder.`);
  }
  return folder;
}

/**
 * Puts class files that we made, given by relative path, into a folder named for their content. A program's class
 * loader handles that path, so a run repeats only if the path does; which is also why it is not in the cache folder.
 */
export function storeClasses(files: ReadonlyMap<string, Uint8Array>): string {
  const hash = createHash('sha256');
  for (const name of [...files.keys()].sort()) hash.update(name).update(files.get(name)!);
  const folder = join(scratchFolder(), hash.digest('hex').slice(0, 16));
  for (const [name, bytes] of files) {
    const path = join(folder, name);
    if (isFile(path) && readFileSync(path).equals(bytes)) continue;
    try {
      mkdirSync(dirname(path), { recursive: true });
      // Another run may be reading it.
      writeFileSync(`${path}.${process.pid}`, bytes);
      renameSync(`${path}.${process.pid}`, path);
    } catch (error) {
      throw new UserError(`Cannot write ${path}: ${reasonOf(error)}. Set TMPDIR to a writable folder.`);
    }
  }
  return folder;
}
