import type { BreakpointSpec } from '../../debugger/breakpoints.js';
import { ALL_CLASSES, excluding, OWN_CLASSES } from '../../debugger/class-filter.js';
import type { Request } from '../../debugger/requests.js';
import { UserError } from '../../support/errors.js';
import {
  addBreakpoints,
  breakpointText,
  catchSpec,
  codeSpec,
  findBreakpoints,
  type Modifiers,
} from '../debugger/breakpoints.js';
import { parseWatch, printBreakpoints, removeBreakpoints, splitClauses, watchSpecs } from '../debugger/breakpoints.js';
import { print } from '../output.js';
import { findThread } from '../steps-options.js';
import { type CommandGroup, countIn, type PromptCommand, required } from './command.js';
import type { Prompt } from './prompt.js';

/** Without arguments, lists the breakpoints. */
async function set(
  { session }: Prompt,
  args: string,
  specsOf: (subject: string) => BreakpointSpec[] | Promise<BreakpointSpec[]>,
  modifiers: Modifiers = {},
): Promise<void> {
  if (!args) return printBreakpoints(session);
  const { subject, if: condition, log } = splitClauses(args, ['if', 'log']);
  const specs = await specsOf(subject);
  await addBreakpoints(
    session,
    specs.map((spec) => ({ ...spec, ...modifiers, condition, log })),
  );
}

function stop(prompt: Prompt, args: string): Promise<void> {
  const { session } = prompt;
  const [, policy, thread, place = args] = /^(?:(go|thread)\s+)?(?:(\S+)\s+)??(?:at|in)\s+([^]+)$/.exec(args) ?? [];
  if (/^(at|in)$/.test(place)) throw new UserError('Give a place: "stop at Class:line" or "stop in Class.method".');
  const modifiers = {
    passes: policy === 'go',
    thread: thread === undefined ? undefined : findThread(session.replay, thread),
  };
  return set(prompt, place, (subject) => [codeSpec(session, subject)], modifiers);
}

function ignore({ session }: Prompt, args: string): void {
  if (!args) return printBreakpoints(session);
  const { kind, target } = catchSpec(session, args);
  const found = session.breakpoints.all.filter(
    (each) => each.target === target && (kind === 'thrown' || each.kind === kind),
  );
  if (target === 'java.lang.Throwable' && kind !== 'caught' && session.stopsAtUncaught) {
    session.stopsAtUncaught = false;
    print(`Removed: catch uncaught ${target}`);
    if (found.length === 0) return;
  }
  removeBreakpoints(session, found, args);
}

function unwatch({ session }: Prompt, args: string): void {
  const { kinds, target } = parseWatch(session, args);
  removeBreakpoints(
    session,
    session.breakpoints.all.filter((each) => each.target === target && kinds.includes(each.kind)),
    args,
  );
}

function enabling(isDisabled: boolean): PromptCommand['run'] {
  return async ({ session }, args) => {
    for (const { number } of findBreakpoints(session, args || 'all'))
      await session.breakpoints.change(number, { isDisabled });
    printBreakpoints(session);
  };
}

function setTracing(prompt: Prompt, tracing: Prompt['tracing']): void {
  const { requests } = prompt.session.cursor;
  for (const request of prompt.tracing?.requests ?? []) requests.remove(request);
  for (const request of tracing?.requests ?? []) requests.add(request);
  prompt.tracing = tracing;
}

function trace(prompt: Prompt, args: string): void {
  const { cursor, replay } = prompt.session;
  if (!args) return print(prompt.tracing ? `trace ${prompt.tracing.text} in effect` : 'trace not in effect');
  const [, go, what, thread] = /^(go\s+)?(methods|method\s+exits?)(?:\s+(.+))?$/.exec(args) ?? [];
  if (!what) throw new UserError('Use "trace [go] methods", "trace [go] method exit" or "trace [go] method exits".');
  const modifiers = { passes: !!go, thread: thread === undefined ? undefined : findThread(replay, thread) };
  const only = what.endsWith('exit') ? { method: prompt.frame.method } : { classes: cursor.shows };
  const kinds = what === 'methods' ? (['entry', 'exit'] as const) : (['exit'] as const);
  setTracing(prompt, { text: args, requests: kinds.map((kind): Request => ({ kind, ...only, ...modifiers })) });
}

function exclude(prompt: Prompt, args: string): void {
  const { cursor } = prompt.session;
  if (!args) return print(prompt.excludes ? prompt.excludes.join(',') || 'none' : "all but the program's own classes");
  const patterns = args === 'default' ? undefined : args === 'none' ? [] : args.split(/[\s,]+/).filter(Boolean);
  prompt.excludes = patterns;
  const isWritten = excluding(patterns ?? [], ({ layout }) => layout.origin !== 'vm');
  cursor.shows = !patterns ? OWN_CLASSES : patterns.length === 0 ? ALL_CLASSES : isWritten;
  if (prompt.tracing && !/exit\b/.test(prompt.tracing.text)) trace(prompt, prompt.tracing.text);
}

export const STOPPING: CommandGroup = {
  title: 'Stopping',
  commands: [
    {
      names: ['break', 'b'],
      args: '[<place> [if <expr>] [log <message>]]',
      summary: 'Set a breakpoint, or list them with their numbers',
      completes: 'place',
      run: (prompt, args) => set(prompt, args, (place) => [codeSpec(prompt.session, place)]),
    },
    {
      names: ['stop'],
      args: '[go] [thread] at | in <place>',
      summary: "jdb's form of `break`; with `go` it reports and does not stop",
      completes: 'place',
      run: stop,
    },
    {
      names: ['clear', 'delete', 'd'],
      args: '[numbers | place | all]',
      summary: 'Remove breakpoints, or list them',
      completes: 'place',
      run: ({ session }, args) =>
        args ? removeBreakpoints(session, findBreakpoints(session, args), args) : printBreakpoints(session),
    },
    {
      names: ['condition'],
      args: '<number> [expr]',
      summary: "Change or remove a breakpoint's condition",
      completes: 'expression',
      async run({ session }, args) {
        const [, number, condition] = /^(\S+)\s*([^]*)$/.exec(required(args, "a breakpoint's number")) ?? [];
        print(
          `Set ${breakpointText(session, await session.breakpoints.change(countIn(number), { condition: condition || undefined }))}`,
        );
      },
    },
    { names: ['disable'], args: '[numbers]', summary: 'Keep breakpoints, but pass them', run: enabling(true) },
    { names: ['enable'], args: '[numbers]', summary: 'Stop at them again', run: enabling(false) },
    {
      names: ['catch'],
      args: '[uncaught | caught | all] <class | pattern> [if <expr>]',
      summary: 'Stop where such an exception is thrown',
      completes: 'class',
      run: (prompt, args) => set(prompt, args, (subject) => [catchSpec(prompt.session, subject)]),
    },
    {
      names: ['ignore'],
      args: '[uncaught | caught | all] <class | pattern>',
      summary: 'Undo a `catch`',
      completes: 'class',
      run: ignore,
    },
    {
      names: ['watch'],
      args: '[access | all] <Class.field | expr> [if <expr>]',
      summary: 'Stop before a field of any object, or one variable, field or element, is written or read',
      completes: 'expression',
      run: (prompt, args) => set(prompt, args, (subject) => watchSpecs(prompt.session, subject, prompt.signal)),
    },
    {
      names: ['unwatch'],
      args: '[access | all] <Class.field | expr>',
      summary: 'Undo a `watch`',
      completes: 'expression',
      run: unwatch,
    },
    {
      names: ['trace'],
      args: '[go] methods | method exit | method exits [thread]',
      summary: "Stop at each entry and exit, this method's exit, or each exit; with `go`, only report them",
      run: trace,
    },
    { names: ['untrace'], summary: 'Undo a `trace`', run: (prompt) => setTracing(prompt, undefined) },
    {
      names: ['exclude'],
      args: '[patterns | none | default]',
      summary: 'Show or set the classes that steps and `trace` pass, such as `java.*,com.acme.*`',
      run: exclude,
    },
  ],
};
