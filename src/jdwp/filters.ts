// The modifiers of an event request, in the engine's terms.
import { type ClassFilter, matchesPattern } from '../debugger/class-filter.js';
import type { Location, Request, Subject } from '../debugger/requests.js';
import type { Stride } from '../debugger/stepping.js';
import type { ReplayClass, ReplayField } from '../replay/classes.js';
import type { Mirrors } from './debuggee.js';
import { debugExtensionOf, isGlue } from './types.js';
import { ErrorCode, EventKind, ModifierKind, refuse, STEP_DEPTHS, STEP_SIZES } from './wire/constants.js';
import type { Modifier } from './wire/events.js';

export interface Filters {
  classes: ClassFilter;
  count?: number;
  thread?: number;
  instance?: number;
  isPlatformOnly?: boolean;
  location?: Location;
  field?: ReplayField;
  exception?: { thrown?: ClassFilter; caught: boolean; uncaught: boolean };
  stride?: Omit<Stride, 'shows' | 'thread'>;
}

/** All filters must hold, so two that name different threads or objects leave none. */
const NOBODY = -1;
const both = (earlier: number | undefined, later: number): number => ((earlier ?? later) === later ? later : NOBODY);

export function filtersOf(modifiers: readonly Modifier[], mirrors: Mirrors): Filters {
  const tests = modifiers.flatMap((modifier) => classFilterOf(modifier, mirrors) ?? []);
  const filters: Filters = { classes: (type) => tests.every((test) => test(type)) };
  for (const modifier of modifiers) Object.assign(filters, otherFiltersOf(modifier, filters, mirrors));
  return filters;
}

function classFilterOf(modifier: Modifier, { types }: Mirrors): ClassFilter | undefined {
  switch (modifier.kind) {
    case ModifierKind.classOnly:
      return subtypesOf(types.get(modifier.type));
    case ModifierKind.classMatch:
      return ({ name }) => matchesPattern(name, modifier.pattern);
    case ModifierKind.classExclude:
      return ({ name }) => !matchesPattern(name, modifier.pattern);
    case ModifierKind.sourceNameMatch:
      return (type) => sourceNamesOf(type).some((name) => matchesPattern(name, modifier.pattern));
    default:
      return undefined;
  }
}

function otherFiltersOf(modifier: Modifier, earlier: Filters, { types, threads }: Mirrors): Partial<Filters> {
  switch (modifier.kind) {
    case ModifierKind.count:
      return { count: modifier.count > 0 ? modifier.count : refuse(ErrorCode.invalidCount) };
    case ModifierKind.threadOnly:
      return { thread: both(earlier.thread, threads.number(modifier.thread)) };
    case ModifierKind.instanceOnly:
      return modifier.object === 0 ? {} : { instance: both(earlier.instance, modifier.object) };
    case ModifierKind.platformThreadsOnly:
      return { isPlatformOnly: true };
    case ModifierKind.locationOnly:
      return { location: types.location(modifier.location) };
    case ModifierKind.fieldOnly:
      return { field: types.field(modifier.field) };
    case ModifierKind.exceptionOnly: {
      const { type, caught, uncaught } = modifier;
      return { exception: { thrown: type === 0 ? undefined : subtypesOf(types.get(type)), caught, uncaught } };
    }
    case ModifierKind.step: {
      const size = required(STEP_SIZES[modifier.size]);
      const depth = required(STEP_DEPTHS[modifier.depth]);
      return { stride: { size, depth }, thread: both(earlier.thread, threads.number(modifier.thread)) };
    }
    default:
      return {};
  }
}

function subtypesOf(parent: ReplayClass): ClassFilter {
  return (type) => type.isSubtypeOf(parent);
}

/** Its source file, and those in the file sections of its source map (JSR 45). */
function sourceNamesOf(type: ReplayClass): string[] {
  const sections = debugExtensionOf(type)?.split(/^\*/m) ?? [];
  const files = sections.filter((section) => section.startsWith('F')).join('');
  const mapped = Array.from(files.matchAll(/^(?:\+ *)?\d+ +(.+)$/gm), ([, name]) => name);
  return type.sourceFile === undefined ? mapped : [type.sourceFile, ...mapped];
}

function required<T>(value: T | undefined): T {
  return value ?? refuse(ErrorCode.illegalArgument);
}

/** Undefined for the kinds of event that are not about code. */
export function engineRequestOf(kind: EventKind, filters: Filters): Request | undefined {
  if (filters.location && kind !== EventKind.breakpoint) refuse(ErrorCode.notImplemented);
  const { count, thread, instance } = filters;
  const classes: ClassFilter = (type) => filters.classes(type) && (kind === EventKind.exception || !isGlue(type));
  const subject = subjectOf(kind, { ...filters, classes });
  return subject && { classes, count, thread, instance, ...subject };
}

function subjectOf(kind: EventKind, filters: Filters): Subject | undefined {
  switch (kind) {
    case EventKind.singleStep:
      return { kind: 'step', ...required(filters.stride), thread: required(filters.thread), shows: filters.classes };
    case EventKind.breakpoint:
      return { kind: 'breakpoint', locations: [required(filters.location)] };
    case EventKind.exception:
      return { kind: 'exception', caught: true, uncaught: true, ...filters.exception };
    case EventKind.fieldAccess:
      return { kind: 'access', field: required(filters.field) };
    case EventKind.fieldModification:
      return { kind: 'modification', field: required(filters.field) };
    case EventKind.methodEntry:
      return { kind: 'entry' };
    case EventKind.methodExit:
    case EventKind.methodExitWithReturnValue:
      return { kind: 'exit' };
    case EventKind.threadStart:
    case EventKind.threadDeath:
    case EventKind.classPrepare:
    case EventKind.classUnload:
    case EventKind.vmDeath:
      return undefined;
    default:
      return refuse(kind in EventKind ? ErrorCode.notImplemented : ErrorCode.invalidEventType);
  }
}
