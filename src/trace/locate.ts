import { readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../support/errors.js';
import { isFile, isFolder, statOf } from '../support/files.js';

const TRACE_FOLDER = 'traces';
const EXTENSION = '.trace';

/** Where a run called `name` is recorded unless the user says otherwise. */
export function defaultTracePath(name: string): string {
  return join(TRACE_FOLDER, name.replace(/[\\/:*?"<>|]/g, '_') + EXTENSION);
}

/** The trace at `path` or of the run with that name; without one, the last recorded in ./traces. */
export function findTrace(path?: string): string {
  if (path !== undefined) return [path, defaultTracePath(path)].find(isFile) ?? path;
  const traces = (isFolder(TRACE_FOLDER) ? readdirSync(TRACE_FOLDER) : [])
    .filter((name) => name.endsWith(EXTENSION))
    .map((name) => join(TRACE_FOLDER, name))
    .filter(isFile);
  if (traces.length === 0) {
    throw new UserError(`There is no trace in ./${TRACE_FOLDER}. Record one with "trace run", or name one with -t.`);
  }
  const written = (trace: string): number => statOf(trace)?.mtimeMs ?? 0;
  return traces.reduce((last, trace) => (written(trace) > written(last) ? trace : last));
}

/** Makes a trace the default of its folder. */
export function markAsLast(path: string): void {
  // The file system's clock is finer than ours.
  const now = new Date(Date.now() + 1);
  utimesSync(path, now, now);
}
