import { instructionText } from '../classfile/disassemble.js';
import { display } from '../debugger/display.js';
import type { Frame } from '../replay/frame.js';
import type { Replay } from '../replay/replay.js';
import { codeText, valueText } from '../replay/shape-text.js';
import { codeShape, valueShape } from '../replay/shapes.js';
import type { Value } from '../replay/values.js';
import { formatCount } from '../support/text.js';
import type { JsonOptions } from './options.js';
import { formatTable, print, printJson } from './output.js';

/** A deeper stack is for `where`. */
const SHOWN_CALLERS = 8;
const VALUE_WIDTH = 48;

function placeOf({ method, pc, isNative }: Frame): string {
  return isNative ? `${method.qualifiedName} (native)` : codeText(codeShape(method, pc));
}

/** A primitive as a literal, which shows its type, and an object by its contents. */
function valueCells(replay: Replay, value: Value): [type: string, text: string] {
  if (value.kind === 'object') return [`${value.class.name} #${value.id}`, display(replay, value, VALUE_WIDTH)];
  return [value.kind === 'null' ? '' : value.kind, valueText(valueShape(replay, value))];
}

async function formatFrame(replay: Replay, frame: Frame): Promise<string[]> {
  const { instruction, line, method, pc } = frame;
  if (!instruction) return [];
  const source = line === undefined ? undefined : method.owner.source()?.text.split('\n')[line - 1];
  const rows = [
    ...frame
      .stack()
      .reverse()
      .map((value, at) => [at === 0 ? 'stack top' : 'stack', '', ...valueCells(replay, value)]),
    ...frame
      .locals()
      .map(({ slot, variable, value }) => [`local ${slot}`, variable?.name, ...valueCells(replay, value)]),
  ];
  return [
    ...(source === undefined ? [] : [`  line ${line}: ${source.trim()}`]),
    `  pc ${pc}: ${instructionText(method.owner.requireFile().pool, instruction)}`,
    ...(rows.length > 0 ? [await formatTable(['Slot', 'Name', 'Type', 'Value'], rows)] : []),
  ];
}

/** The state for people: the place, its source line and instruction, the operands and locals, and the callers. */
export async function formatState(replay: Replay, thread = replay.threads.current()): Promise<string> {
  const step = `Step ${formatCount(replay.position)} of ${formatCount(replay.trace.steps)}`;
  const [frame, ...callers] = thread?.frames() ?? [];
  if (!thread || !frame) return `${step}: no Java code is running.`;
  const more = callers.length - SHOWN_CALLERS;
  return [
    `${step}, thread "${thread.name}", in ${placeOf(frame)}`,
    ...(await formatFrame(replay, frame)),
    ...callers.slice(0, SHOWN_CALLERS).map((caller) => `  called from ${placeOf(caller)}`),
    ...(more > 0 ? [`  and ${formatCount(more)} more`] : []),
  ].join('\n');
}

export async function printState(
  replay: Replay,
  options: JsonOptions,
  thread = replay.threads.current(),
): Promise<void> {
  if (options.json) printJson(replay.state(thread));
  else print(await formatState(replay, thread));
}
