// What the protocol's lines, functions, addresses, filters and data ids mean in a trace.
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { inPlace } from '../analysis/places.js';
import { OWN_CLASSES } from '../debugger/class-filter.js';
import type { Direction } from '../debugger/direction.js';
import { RequestSet } from '../debugger/events.js';
import { Expression } from '../debugger/expression/expression.js';
import { linesOf, resolveLocation } from '../debugger/locations.js';
import { concernsOwnCode } from '../debugger/narrowing.js';
import type { Location, Request } from '../debugger/requests.js';
import { watchOf } from '../debugger/triggers.js';
import { holderOf } from '../replay/heap.js';
import { perform, type Task } from '../replay/task.js';
import { UserError } from '../support/errors.js';
import { formatCount } from '../support/text.js';
import { checked, type Shape } from './arguments.js';
import type { Wanted } from './breakpoints.js';
import type { Debuggee } from './debuggee.js';
import { addressOf, locationAt } from './disassembly.js';

/** What a data id stands for. */
export interface Watchable {
  readonly name: string;
  readonly write: Request;
  readonly read?: Request;
}

const MODIFIERS: Shape = { condition: 'string?', hitCondition: 'string?', logMessage: 'string?' };

function atLine(debuggee: Debuggee, source: Dap.Source, line: number): readonly Location[] {
  const open = debuggee.sources.open(source);
  if (!open) throw new UserError('The run loaded no class from this file.');
  const recorded = open.recordedLine(debuggee.client.lineIn(line));
  if (recorded === undefined) throw new UserError('This line has changed since the recording. Record again.');
  return resolveLocation(debuggee.replay.classes, `${open.name}:${recorded}`).locations;
}

export function lineBreakpoint(source: Dap.Source, given: unknown): Wanted {
  const { line, ...modifiers } = checked<Dap.SourceBreakpoint>(given, { line: 'count', ...MODIFIERS });
  return {
    ...modifiers,
    reason: 'breakpoint',
    find: (debuggee) => ({
      requests: [{ kind: 'breakpoint', locations: atLine(debuggee, source, line) }],
      shown: { source, line },
    }),
  };
}

export function functionBreakpoint(given: unknown): Wanted {
  const { name, ...modifiers } = checked<Dap.FunctionBreakpoint>(given, { name: 'string', ...MODIFIERS });
  return {
    ...modifiers,
    reason: 'function breakpoint',
    find(debuggee) {
      const { locations } = resolveLocation(debuggee.replay.classes, name);
      // A loop at the top of a method comes back to its first instruction, which is no new call.
      const requests = locations.map((location): Request => {
        const { method, pc } = location;
        return pc === 0 && !/:\s*\d/.test(name)
          ? { kind: 'entry', method }
          : { kind: 'breakpoint', locations: [location] };
      });
      return { requests, shown: debuggee.place(locations[0]) };
    },
  };
}

export function instructionBreakpoint(owner: Debuggee, given: unknown): Wanted {
  const shape: Shape = { instructionReference: 'string', offset: 'integer?', ...MODIFIERS };
  const { instructionReference, offset, ...modifiers } = checked<Dap.InstructionBreakpoint>(given, shape);
  return {
    ...modifiers,
    reason: 'instruction breakpoint',
    find(debuggee) {
      if (debuggee !== owner) throw new UserError('This address is from an earlier recording. Set it again.');
      const location = locationAt(debuggee.replay.classes, instructionReference, offset);
      if (!location.method.instructionAt(location.pc)) throw new UserError('No instruction starts at this address.');
      const shown = { instructionReference: addressOf(location), ...debuggee.place(location) };
      return { requests: [{ kind: 'breakpoint', locations: [location] }], shown };
    },
  };
}

export function exceptionBreakpoint(given: unknown): Wanted {
  const { filterId, condition } = checked<Dap.ExceptionFilterOptions>(given, { filterId: 'string', ...MODIFIERS });
  return {
    condition,
    reason: 'exception',
    find({ cursor, replay }) {
      const caught = filterId === 'caught';
      if (!caught && filterId !== 'uncaught')
        throw new UserError(`The filters are caught and uncaught, not ${filterId}.`);
      const when = caught && cursor.shows === OWN_CLASSES ? concernsOwnCode(replay) : undefined;
      return { requests: [{ kind: 'exception', caught, uncaught: !caught, when }] };
    },
  };
}

export function dataBreakpoint(given: unknown): Wanted {
  const { dataId, accessType, ...modifiers } = checked<Dap.DataBreakpoint>(given, { dataId: 'string', ...MODIFIERS });
  return {
    ...modifiers,
    reason: 'data breakpoint',
    find({ watchables }) {
      if (!watchables.has(Number(dataId)))
        throw new UserError('This variable is from an earlier recording. Set it again.');
      const { name, read, write } = watchables.get(Number(dataId));
      if ((accessType ?? 'write') === 'write') return { name, requests: [write] };
      if (!read) throw new UserError('Only the reads of a field can be watched.');
      return { name, requests: accessType === 'read' ? [read] : [read, write] };
    },
  };
}

export async function dataBreakpointInfo(
  { inspector, replay, watchables }: Debuggee,
  { variablesReference, name, frameId }: Dap.DataBreakpointInfoArguments,
  signal: AbortSignal,
): Promise<Dap.DataBreakpointInfoResponse['body']> {
  try {
    const place = variablesReference
      ? inspector.placeOf(variablesReference, name)
      : new Expression(name).variable(inspector.scope(frameId));
    const holder = place && place.kind !== 'local' && place.kind !== 'operand' ? holderOf(place) : undefined;
    if (!place || place.kind === 'operand' || (holder && !replay.heap.exists(holder))) {
      throw new UserError(`${name} is no variable, field or element of the recorded program.`);
    }
    const write = await perform(watchOf(replay, place), signal);
    const read: Request | undefined =
      'field' in place ? { kind: 'access', field: place.field, instance: holder?.id } : undefined;
    const dataId = String(watchables.add({ name, write, read }));
    return { dataId, description: name, accessTypes: read ? ['write', 'read', 'readWrite'] : ['write'] };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { dataId: null, description: error.message };
  }
}

export function breakpointLocations(
  { client, sources }: Debuggee,
  { source, line, endLine = line }: Dap.BreakpointLocationsArguments,
): Dap.BreakpointLocation[] {
  const open = sources.open(source);
  const withCode = new Set(linesOf(open?.types ?? []));
  // A class file has no line above this one.
  const lines = Array.from({ length: Math.min(endLine - line + 1, 0x10000) }, (_, index) => line + index);
  return lines.filter((each) => withCode.has(open?.recordedLine(client.lineIn(each)) ?? -1)).map((line) => ({ line }));
}

/** The next and the previous time that a line ran. A target's id is its step. */
export function* gotoTargets(debuggee: Debuggee, { source, line }: Dap.GotoTargetsArguments): Task<Dap.GotoTarget[]> {
  const { replay } = debuggee;
  const { position, trace } = replay;
  const requests = new RequestSet(replay);
  requests.add({ kind: 'breakpoint', locations: atLine(debuggee, source, line) });
  function* nearest(label: string, from: number, to: number, direction: Direction): Task<Dap.GotoTarget[]> {
    for (const events of inPlace(replay, requests.events({ from, to }, direction))) {
      if (events) return [{ id: events[0].step, label: `${label}, at step ${formatCount(events[0].step)}`, line }];
      yield;
    }
    return [];
  }
  return [
    ...(yield* nearest('The next time', position + 1, trace.steps, 'forward')),
    ...(yield* nearest('The previous time', trace.firstStep, position, 'backward')),
  ];
}
