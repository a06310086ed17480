import type { ReplayClass } from '../replay/classes.js';
import type { Marks } from '../replay/code-cache.js';
import { ALL_CODE, within } from '../replay/search.js';
import { remembered } from '../support/remembered.js';

/** Chooses classes. It must always give the same answer for a class. */
export type ClassFilter = (type: ReplayClass) => boolean;

export const OWN_CLASSES: ClassFilter = (type) => type.isOwn;
export const ALL_CLASSES: ClassFilter = () => true;

/** As in jdb and JDWP: a whole name, or one that begins or ends with `*`. */
export function matchesPattern(name: string, pattern: string): boolean {
  if (pattern.startsWith('*')) return name.endsWith(pattern.slice(1));
  return pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern;
}

export function excluding(patterns: readonly string[], base = ALL_CLASSES): ClassFilter {
  return (type) => base(type) && !patterns.some((pattern) => matchesPattern(type.name, pattern));
}

const marks = new WeakMap<ClassFilter, Marks>();

/** Marks all code of the chosen classes. The same function each time, so that a search reuses its answers. */
export function codeOf(filter: ClassFilter): Marks {
  return remembered(marks, filter, () => within(filter, ALL_CODE));
}
