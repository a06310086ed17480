// The requests that need no more than an open trace and the breakpoints.
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { firstStepOf } from '../analysis/activation.js';
import { inPlace } from '../analysis/places.js';
import type { Direction } from '../debugger/direction.js';
import type { Stride } from '../debugger/stepping.js';
import { perform } from '../replay/task.js';
import { UserError } from '../support/errors.js';
import { checked, type Shape } from './arguments.js';
import type { Breakpoints, Wanted } from './breakpoints.js';
import { completions, runCommand } from './console.js';
import type { Debuggee, Motion } from './debuggee.js';
import { disassemble } from './disassembly.js';
import * as targets from './targets.js';

export interface Context {
  /** Throws if no trace is open. */
  readonly debuggee: Debuggee;
  readonly breakpoints: Breakpoints;
  readonly signal: AbortSignal;
  /** Makes a move after the response. */
  move(motion: Motion): void;
}

type Body = object | void;
export type Handler = (args: unknown, context: Context) => Body | Promise<Body>;

export function handler<T>(shape: Shape, answer: (args: T, context: Context) => Body | Promise<Body>): Handler {
  return (args, context) => answer(checked<T>(args, shape), context);
}

function stepping(depth: Stride['depth'], direction: Direction): Handler {
  return handler<Dap.NextArguments>({ threadId: 'integer' }, (args, { debuggee, move }) =>
    move(debuggee.step(args, depth, direction)),
  );
}

function setting(group: string, wanted: (given: unknown, context: Context) => Wanted): Handler {
  return handler<{ breakpoints: unknown[] }>({ breakpoints: 'objects' }, (args, context) => {
    const all = args.breakpoints.map((given) => wanted(given, context));
    return context.breakpoints.set(group, all, context.signal);
  });
}

const MOVING: Record<string, Handler> = {
  continue(_args, { debuggee, move }) {
    move(debuggee.resume('forward'));
    return { allThreadsContinued: true };
  },
  reverseContinue: (_args, { debuggee, move }) => move(debuggee.resume('backward')),
  next: stepping('over', 'forward'),
  stepIn: stepping('into', 'forward'),
  stepOut: stepping('out', 'forward'),
  stepBack: stepping('over', 'backward'),
  restartFrame: handler<Dap.RestartFrameArguments>({ frameId: 'integer' }, async ({ frameId }, context) => {
    const { debuggee, move, signal } = context;
    const frame = debuggee.inspector.frame(frameId);
    const step = frame && (await perform(inPlace(debuggee.replay, firstStepOf(debuggee.replay, frame)), signal));
    if (step === undefined) throw new UserError('The trace does not hold the start of this call.');
    move(debuggee.jump(step, 'restart'));
  }),
  gotoTargets: handler<Dap.GotoTargetsArguments>({ source: 'object', line: 'count' }, async (args, context) => ({
    targets: await perform(targets.gotoTargets(context.debuggee, args), context.signal),
  })),
  goto: handler<Dap.GotoArguments>({ targetId: 'count' }, ({ targetId }, { debuggee, move }) =>
    move(debuggee.jump(targetId)),
  ),
};

const STOPPING: Record<string, Handler> = {
  setBreakpoints: handler<Dap.SetBreakpointsArguments>(
    { source: 'object', breakpoints: 'objects?' },
    ({ source, lines = [], breakpoints = lines.map((line) => ({ line })) }, context) => {
      const all = breakpoints.map((given) => targets.lineBreakpoint(source, given));
      return context.breakpoints.set(
        `source ${source.adapterData ?? (source.sourceReference || (source.path ?? source.name))}`,
        all,
        context.signal,
      );
    },
  ),
  setFunctionBreakpoints: setting('function', targets.functionBreakpoint),
  setInstructionBreakpoints: setting('instruction', (given, { debuggee }) =>
    targets.instructionBreakpoint(debuggee, given),
  ),
  setDataBreakpoints: setting('data', targets.dataBreakpoint),
  setExceptionBreakpoints: handler<Dap.SetExceptionBreakpointsArguments>(
    { filters: 'strings?', filterOptions: 'objects?' },
    ({ filters = [], filterOptions = [] }, { breakpoints, signal }) => {
      const all = [...[filters].flat().map((filterId) => ({ filterId })), ...filterOptions];
      return breakpoints.set('exception', all.map(targets.exceptionBreakpoint), signal);
    },
  ),
  dataBreakpointInfo: handler<Dap.DataBreakpointInfoArguments>({ name: 'string' }, (args, { debuggee, signal }) =>
    targets.dataBreakpointInfo(debuggee, args, signal),
  ),
  breakpointLocations: handler<Dap.BreakpointLocationsArguments>(
    { source: 'object', line: 'count', endLine: 'count?' },
    (args, { debuggee }) => ({ breakpoints: targets.breakpointLocations(debuggee, args) }),
  ),
};

const LOOKING: Record<string, Handler> = {
  stackTrace: handler<Dap.StackTraceArguments>(
    { threadId: 'integer', startFrame: 'count?', levels: 'count?' },
    (args, { debuggee }) => debuggee.inspector.stackTrace(args),
  ),
  scopes: handler<Dap.ScopesArguments>({ frameId: 'integer' }, ({ frameId }, { debuggee }) => ({
    scopes: debuggee.inspector.scopes(frameId),
  })),
  variables: handler<Dap.VariablesArguments>(
    { variablesReference: 'integer', start: 'count?', count: 'count?' },
    (args, { debuggee }) => ({ variables: debuggee.inspector.variables(args) }),
  ),
  evaluate: handler<Dap.EvaluateArguments>({ expression: 'string' }, async (args, { debuggee, move, signal }) => {
    const isTyped = (args.context ?? 'repl') === 'repl';
    const answer = isTyped ? await perform(runCommand(debuggee, args), signal) : undefined;
    if (!answer) return debuggee.inspector.evaluate(args);
    if (answer.motion) move(answer.motion);
    return { result: answer.text, variablesReference: 0 };
  }),
  completions: handler<Dap.CompletionsArguments>({ text: 'string', column: 'count' }, (args, { debuggee }) => ({
    targets: completions(debuggee, args),
  })),
  exceptionInfo: handler<Dap.ExceptionInfoArguments>({ threadId: 'integer' }, ({ threadId }, { debuggee }) =>
    debuggee.inspector.exceptionInfo(threadId),
  ),
  source: handler<Dap.SourceArguments>({ source: 'object?' }, ({ source, sourceReference }, { debuggee }) => ({
    content: debuggee.sources.content(source?.sourceReference ?? sourceReference),
    mimeType: 'text/x-java',
  })),
  disassemble: handler<Dap.DisassembleArguments>(
    { memoryReference: 'string', offset: 'integer?', instructionOffset: 'integer?', instructionCount: 'count' },
    (args, { debuggee }) => ({ instructions: disassemble(debuggee, args) }),
  ),
};

export const HANDLERS = { ...MOVING, ...STOPPING, ...LOOKING };
