import type { Stop } from '../../debugger/debugger.js';
import type { Direction } from '../../debugger/direction.js';
import { resolveLocation } from '../../debugger/locations.js';
import type { DebugEvent, Request } from '../../debugger/requests.js';
import { type Stride, STRIDES } from '../../debugger/stepping.js';
import { UserError } from '../../support/errors.js';
import { parseTarget, runBookmark } from '../debugger/bookmarks.js';
import { eventTexts, limitText, locationText } from '../debugger/stops.js';
import { print } from '../output.js';
import { type CommandGroup, countIn, type PromptCommand, required } from './command.js';
import { instructionLine } from './listing.js';
import type { Prompt } from './prompt.js';

type Unit = Pick<Stride, 'size' | 'depth'>;

/** Of what the program prints during one motion. */
const SHOWN_OUTPUT_LINES = 20;
const SHOWN_OUTPUT_BYTES = 4000;

function placeText({ session: { cursor } }: Prompt): string {
  const { frame, position, thread } = cursor;
  if (!frame || !thread) return `step=${position}, where no Java code is running`;
  return `"thread=${thread.name}", ${locationText(frame)} step=${position}`;
}

/** Says what happened and where, and shows the line; and the instruction, if that is wanted or there is no source. */
export function printPlace(prompt: Prompt, headings: readonly string[], showsInstruction: boolean): void {
  const { frame } = prompt.session.cursor;
  print(`${headings.join('\n')}: ${placeText(prompt)}`);
  if (!frame?.instruction) return;
  const source = prompt.sourceLine(frame);
  if (source !== undefined) print(source);
  if (showsInstruction || source === undefined) print(instructionLine(frame.method, frame.instruction, true));
}

function printProgramOutput({ session: { replay } }: Prompt, from: number): void {
  let bytes = Buffer.alloc(0);
  for (const output of replay.output({ from, to: replay.position })) {
    bytes = Buffer.concat([bytes, output.bytes]);
    if (bytes.length > SHOWN_OUTPUT_BYTES) break;
  }
  if (bytes.length === 0) return;
  const lines = bytes
    .toString('utf8', 0, SHOWN_OUTPUT_BYTES)
    .replace(/\r?\n$/, '')
    .split(/\r?\n/);
  print(lines.slice(0, SHOWN_OUTPUT_LINES).join('\n'));
  if (lines.length > SHOWN_OUTPUT_LINES || bytes.length > SHOWN_OUTPUT_BYTES)
    print('… and more, which "output" lists.');
}

async function runMonitors(prompt: Prompt): Promise<void> {
  for (const line of [...prompt.monitors.values()]) await prompt.attempt(line);
}

interface Controls {
  readonly direction: Direction;
  readonly signal?: AbortSignal;
  readonly onPass: (events: readonly DebugEvent[]) => void;
}

async function move(
  prompt: Prompt,
  direction: Direction,
  motion: (controls: Controls) => Promise<Stop>,
  showsInstruction = false,
): Promise<Stop> {
  const { session, signal } = prompt;
  const { replay } = session;
  let shownTo = replay.position;
  const catchUp = (): void => {
    printProgramOutput(prompt, shownTo);
    shownTo = replay.position;
  };
  const onPass = (events: readonly DebugEvent[]): void => {
    catchUp();
    const place = `"thread=${replay.threads.current()?.name}", ${locationText(replay.runningFrame())} step=${replay.position}`;
    for (const event of events) print(event.message ?? `${eventTexts(session, [event])[0]}: ${place}`);
  };
  prompt.unfinishedStep = undefined;
  const stop = await motion({ direction, signal, onPass });
  catchUp();
  const limit = limitText(session, stop, direction);
  if (limit) print(limit);
  const headings = stop.events.length > 0 ? eventTexts(session, stop.events) : [limit ? 'At' : 'Step completed'];
  if (stop.reason !== 'edge' || direction === 'backward') {
    printPlace(prompt, headings, showsInstruction);
    await runMonitors(prompt);
  }
  return stop;
}

async function resume(prompt: Prompt, direction: Direction, until?: number): Promise<void> {
  const { session } = prompt;
  const stop = await move(prompt, direction, (controls) => session.resume({ ...controls, until }));
  if (stop.target !== undefined) prompt.unfinishedStep = { from: session.replay.position, target: stop.target };
}

function stepping(direction: Direction, unit: Unit): PromptCommand['run'] {
  return async (prompt, args) => {
    const { session } = prompt;
    const isOut = unit === STRIDES.line && /^(up|out)$/.test(args);
    const options = isOut ? STRIDES.out : { ...unit, count: countIn(args) };
    const motion = (controls: Controls): Promise<Stop> => session.step({ ...controls, ...options });
    const { target } = await move(prompt, direction, motion, unit.size === 'instruction');
    if (direction === 'forward' && target !== undefined)
      prompt.unfinishedStep = { from: session.replay.position, target };
  };
}

function runningTo(direction: Direction): PromptCommand['run'] {
  return async (prompt, args) => {
    const { cursor, replay } = prompt.session;
    const { locations } = resolveLocation(
      replay.classes,
      required(args, 'a place, as for "break"'),
      cursor.frame?.method,
    );
    const request: Request = { kind: 'breakpoint', locations };
    cursor.requests.add(request);
    await resume(prompt, direction).finally(() => cursor.requests.remove(request));
  };
}

async function arrive(prompt: Prompt): Promise<void> {
  printPlace(prompt, ['At'], false);
  await runMonitors(prompt);
}

function rewinding(to: 'call' | 'entry'): PromptCommand['run'] {
  return async (prompt) => {
    if (await prompt.session.cursor.rewind(prompt.frame, to, prompt.signal)) return arrive(prompt);
    throw new UserError(
      `The recording does not hold the ${to === 'call' ? 'instruction that called' : 'start of'} this frame.`,
    );
  };
}

const OVER_INSTRUCTION: Unit = { size: 'instruction', depth: 'over' };

export const MOTION: CommandGroup = {
  title: 'Moving',
  commands: [
    {
      names: ['run', 'r'],
      summary: 'Go to the start, and run to the first breakpoint',
      run(prompt, args) {
        const { mainClass, args: recorded } = prompt.session.replay.trace.spec;
        if (args && args.split(/\s+/).join(' ') !== [mainClass, ...recorded].join(' ')) {
          throw new UserError('A recording runs as it was recorded. "trace debug Main args…" records another.');
        }
        prompt.session.goto('start');
        return resume(prompt, 'forward');
      },
    },
    {
      names: ['cont', 'continue', 'c'],
      summary: 'Run to the next breakpoint',
      run(prompt) {
        const { unfinishedStep: step, session } = prompt;
        return resume(prompt, 'forward', step?.from === session.replay.position ? step.target : undefined);
      },
    },
    {
      names: ['cont-back', 'continue-back', 'reverse-continue', 'rc'],
      summary: 'Run back to the previous breakpoint',
      run: (prompt) => resume(prompt, 'backward'),
    },
    {
      names: ['step', 's'],
      args: '[count | up]',
      summary: 'Go to the next line, into calls; with `up`, as `finish`',
      run: stepping('forward', STRIDES.line),
    },
    {
      names: ['step-back', 'reverse-step', 'rs'],
      args: '[count | up]',
      summary: 'The reverse of `step`',
      run: stepping('backward', STRIDES.line),
    },
    {
      names: ['next', 'n'],
      args: '[count]',
      summary: 'Go to the next line, over calls',
      run: stepping('forward', STRIDES.over),
    },
    {
      names: ['next-back', 'reverse-next', 'rn'],
      args: '[count]',
      summary: 'The reverse of `next`',
      run: stepping('backward', STRIDES.over),
    },
    { names: ['stepi', 'si'], args: '[count]', summary: 'Run one instruction', run: stepping('forward', STRIDES.insn) },
    {
      names: ['stepi-back', 'reverse-stepi', 'rsi'],
      args: '[count]',
      summary: 'The reverse of `stepi`',
      run: stepping('backward', STRIDES.insn),
    },
    {
      names: ['nexti', 'ni'],
      args: '[count]',
      summary: 'Run one instruction, over calls',
      run: stepping('forward', OVER_INSTRUCTION),
    },
    {
      names: ['nexti-back', 'reverse-nexti', 'rni'],
      args: '[count]',
      summary: 'The reverse of `nexti`',
      run: stepping('backward', OVER_INSTRUCTION),
    },
    {
      names: ['finish'],
      args: '[count]',
      summary: 'Run until this method has returned',
      run: stepping('forward', STRIDES.out),
    },
    {
      names: ['finish-back', 'reverse-finish'],
      args: '[count]',
      summary: 'Go back out to the call of this method',
      run: stepping('backward', STRIDES.out),
    },
    {
      names: ['until', 'advance'],
      args: '<place>',
      summary: 'Run to a place, or to a breakpoint before it',
      completes: 'place',
      run: runningTo('forward'),
    },
    {
      names: ['until-back'],
      args: '<place>',
      summary: 'The reverse of `until`',
      completes: 'place',
      run: runningTo('backward'),
    },
    { names: ['pop'], summary: 'Go back to the call that made the chosen frame', run: rewinding('call') },
    { names: ['reenter'], summary: 'Go back to the first instruction of the chosen frame', run: rewinding('entry') },
    {
      names: ['goto'],
      args: '<step | start | end | bookmark>',
      summary: 'Jump there',
      completes: 'bookmark',
      run(prompt, args) {
        prompt.session.goto(parseTarget(required(args, 'a step, start, end or a bookmark')));
        return arrive(prompt);
      },
    },
    {
      names: ['undo'],
      summary: 'Return to where the cursor was before its last move',
      run(prompt) {
        prompt.session.cursor.undo();
        return arrive(prompt);
      },
    },
    {
      names: ['bookmark', 'bookmarks'],
      args: '[[--delete] name]',
      summary: 'Name this step, or list the bookmarks',
      completes: 'bookmark',
      run({ session }, args) {
        const [, deletes, name] = /^(--delete\b)?\s*(.*)$/.exec(args) ?? [];
        runBookmark(session, name || undefined, { delete: !!deletes });
      },
    },
  ],
};
