// Setting, listing and clearing breakpoints, for the one-shot commands and the prompt.
import type { Breakpoint, BreakpointSpec } from '../../debugger/breakpoints.js';
import { classesNamed, requireClasses, requireField } from '../../debugger/class-names.js';
import { resolveLocation } from '../../debugger/locations.js';
import type { Session } from '../../debugger/session.js';
import { watchOf } from '../../debugger/triggers.js';
import { perform } from '../../replay/task.js';
import { UserError } from '../../support/errors.js';
import type { JsonOptions } from '../options.js';
import { print, printJson, printNote } from '../output.js';

export type Modifiers = Pick<BreakpointSpec, 'condition' | 'log' | 'thread' | 'passes'>;
export type Clauses = Partial<Record<'if' | 'log' | 'print', string>>;

const NOUNS: Readonly<Record<Breakpoint['kind'], string>> = {
  code: 'breakpoint',
  caught: 'catch caught',
  uncaught: 'catch uncaught',
  thrown: 'catch all',
  access: 'watch accesses of',
  modification: 'watch modification of',
};

/** Splits `subject if x > 1 print y`. A clause may be spelled as an option, and then be quoted as in a shell. */
export function splitClauses(text: string, keywords: readonly (keyof Clauses)[]): Clauses & { subject: string } {
  const parts = { subject: '' } as Clauses & { subject: string };
  const quoted = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`;
  const marks = [
    ...text.matchAll(new RegExp(String.raw`${quoted}|(?:^|\s)(--)?(${keywords.join('|')})(?=\s|$)`, 'g')),
  ].filter((mark) => mark[2]);
  parts.subject = text.slice(0, marks.at(0)?.index).trim();
  marks.forEach(({ 0: whole, 1: dashes, 2: keyword, index }, at) => {
    const clause = text.slice(index + whole.length, marks.at(at + 1)?.index).trim();
    const isWrapped = (dashes || keyword === 'log') && new RegExp(`^(?:${quoted})$`).test(clause);
    parts[keyword as keyof Clauses] = isWrapped ? clause.slice(1, -1).replaceAll('\\"', '"') : clause;
  });
  return parts;
}

export function breakpointText({ replay }: Session, breakpoint: Breakpoint): string {
  const { kind, target, anchor, condition, log, thread, passes, isDisabled } = breakpoint;
  return [
    `${NOUNS[kind]} ${target}`,
    anchor && `(as of step ${anchor.step})`,
    thread !== undefined && `in thread "${replay.threads.nameOf(thread)}"`,
    condition !== undefined && `if ${condition}`,
    log !== undefined && `log ${log}`,
    passes && '(does not stop)',
    isDisabled && '(disabled)',
  ]
    .filter(Boolean)
    .join(' ');
}

export function printBreakpoints(session: Session, { json }: JsonOptions = {}): void {
  const { all } = session.breakpoints;
  if (json) printJson(all.map(breakpointShape));
  else if (all.length === 0) print('No breakpoints set.');
  else
    print(['Breakpoints set:', ...all.map((each) => `  ${each.number}  ${breakpointText(session, each)}`)].join('\n'));
}

function breakpointShape({ number, kind, target, condition, log, thread, isDisabled }: Breakpoint): object {
  return { number, kind, target, condition, log, threadId: thread, enabled: !isDisabled };
}

export async function addBreakpoints(
  session: Session,
  specs: readonly BreakpointSpec[],
  { json }: JsonOptions = {},
): Promise<void> {
  for (const spec of specs) {
    const added = await session.breakpoints.add(spec);
    if (json) printJson(breakpointShape(added));
    else print(`Set ${breakpointText(session, added)} (number ${added.number})`);
  }
}

export function codeSpec({ cursor, replay }: Session, place: string): BreakpointSpec {
  const { text, lambdas = [] } = resolveLocation(replay.classes, place, cursor.frame?.method);
  const names = lambdas.map(({ qualifiedName }) => qualifiedName).join(' or ');
  if (names) printNote(`${text} means the code around that line's lambda. For the lambda, name ${names}.`);
  return { kind: 'code', target: text };
}

/** `[uncaught|caught|all] class`, where the class may be a pattern, or be left out. */
export function catchSpec({ replay }: Session, text: string): BreakpointSpec {
  const [, when, name = 'java.lang.Throwable'] = /^(?:(uncaught|caught|all)\b)?\s*(.+)?$/.exec(text) ?? [];
  const kind = when === 'caught' || when === 'uncaught' ? when : 'thrown';
  if (name.includes('*')) return { kind, target: name };
  const [type] = requireClasses(replay.classes, name);
  if (!type.supertypes.some((each) => each.name === 'java.lang.Throwable'))
    throw new UserError(`${type.name} is not an exception.`);
  return { kind, target: type.name };
}

/** `[access|all] what`, and its kinds. `Class.field` means that field of every object. */
export function parseWatch(
  { cursor, replay }: Session,
  text: string,
): { kinds: Breakpoint['kind'][]; target: string; isField: boolean } {
  const [, mode, target] = /^(?:(access|all)\s+(?=[^\s.[]))?([^]*)$/.exec(text) ?? [];
  if (!target) throw new UserError('Say what to watch: Class.field, or a variable, field or element.');
  const kinds: Breakpoint['kind'][] =
    mode === 'all' ? ['access', 'modification'] : mode ? ['access'] : ['modification'];
  const [, className, first, name] = /^(([^.]+)[^[(]*?)\.([^.[(]+)$/.exec(target) ?? [];
  const isVariable = cursor.frame?.locals().some(({ variable }) => variable?.name === first);
  if (!className || isVariable || classesNamed(replay.classes, className).length === 0)
    return { kinds, target, isField: false };
  const { owner } = requireField(requireClasses(replay.classes, className)[0], name);
  return { kinds, target: `${owner.name}.${name}`, isField: true };
}

export async function watchSpecs(session: Session, text: string, signal?: AbortSignal): Promise<BreakpointSpec[]> {
  const { cursor, replay } = session;
  const { kinds, target, isField } = parseWatch(session, text);
  if (isField) return kinds.map((kind) => ({ kind, target }));
  const { inScope } = await import('./values.js');
  const { result, frame } = inScope(session, target, (expression, scope) => expression.variable(scope));
  const { life } = await perform(watchOf(replay, result), signal);
  const anchor = { step: replay.position, thread: cursor.thread?.id, frame, life };
  return kinds.map((kind) => ({ kind, target, anchor }));
}

/** By numbers, by a place, or `all`. */
export function findBreakpoints(session: Session, text: string): readonly Breakpoint[] {
  const { breakpoints } = session;
  if (text === 'all') return breakpoints.all;
  if (/^\d+([\s,]+\d+)*$/.test(text))
    return [...new Set(text.split(/[\s,]+/))].map((number) => breakpoints.get(Number(number)));
  const { classes } = session.replay;
  const { locations } = resolveLocation(classes, text, session.cursor.frame?.method);
  const isThere = ({ kind, target }: Breakpoint): boolean =>
    kind === 'code' &&
    resolveLocation(classes, target).locations.every(({ method, pc }) =>
      locations.some((each) => each.method === method && each.pc === pc),
    );
  return breakpoints.all.filter(isThere);
}

export function removeBreakpoints(
  session: Session,
  found: readonly Breakpoint[],
  wanted: string,
  { json }: JsonOptions = {},
): void {
  if (found.length === 0 && wanted !== 'all') throw new UserError(`Not found: ${wanted}. "break" lists what is set.`);
  session.breakpoints.remove(found);
  if (json) printJson(found.map(breakpointShape));
  else for (const each of found) print(`Removed: ${breakpointText(session, each)}`);
}
