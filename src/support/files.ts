import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  statSync,
  writeFileSync,
  writeSync,
  type Stats,
} from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { codeOf, reasonOf, UserError } from './errors.js';

/** Undefined for whatever cannot be reached: missing, forbidden, or below a file. */
export function statOf(path: string | Buffer): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

/** The paths of the files at any depth, sorted. It follows links, once each, and leaves out hidden names such as `.git`. */
export function filesUnder(folder: string, seen = new Set<string>()): string[] {
  let names: string[];
  try {
    if (seen.size === seen.add(realpathSync.native(folder)).size) return [];
    names = readdirSync(folder).filter((name) => !name.startsWith('.'));
  } catch (error) {
    throw new UserError(`Cannot read ${folder}: ${reasonOf(error)}.`);
  }
  const paths = names.sort().map((name) => join(folder, name));
  return paths.flatMap((path) => (isFolder(path) ? filesUnder(path, seen) : isFile(path) ? path : []));
}

/** Writes a file, and the folders above it. */
export function writeCreating(path: string, bytes: Uint8Array): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, bytes);
  } catch (error) {
    throw new UserError(`Cannot write ${path}: ${reasonOf(error)}.`);
  }
}

/** Where the user's caches of this program go. It may not exist or be writable. */
export function cacheFolder(): string {
  const { JVMTRACE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (JVMTRACE_CACHE) return JVMTRACE_CACHE;
  const platformFolder = process.platform === 'darwin' ? join('Library', 'Caches') : '.cache';
  return join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), platformFolder), 'jvmtrace');
}

/** Blocks this thread. */
export function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Writes all of `bytes` before it returns, also to a pipe that someone made non-blocking. */
export function writeFully(fd: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(fd, bytes, done);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      pause(1);
    }
  }
}

/** A new folder that only this user can read. The caller removes it. */
export function temporaryFolder(): string {
  return mkdtempSync(join(tmpdir(), 'jvmtrace-'));
}
