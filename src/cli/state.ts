import type { Frame } from '../replay/frame.js';
import type { Replay } from '../replay/replay.js';
import { codeText, valueText } from '../replay/shape-text.js';
import { codeShape, frameShape } from '../replay/shapes.js';
import { formatCount } from '../support/text.js';
import type { JsonOptions } from './options.js';
import { formatTable, print, printJson } from './output.js';

/** A deeper stack is for `where`. */
const SHOWN_CALLERS = 8;

function placeOf({ method, pc, isNative }: Frame): string {
  return isNative ? `${method.qualifiedName} (native)` : codeText(codeShape(method, pc));
}

async function formatFrame(replay: Replay, frame: Frame): Promise<string[]> {
  const { pc, line, opcode, locals, stack } = frameShape(replay, frame);
  if (frame.isNative) return [];
  const source = line === null ? undefined : frame.method.owner.source()?.text.split('\n')[line - 1];
  const rows = [
    ...stack.map((value, at) => [at === stack.length - 1 ? 'stack top' : 'stack', '', value] as const).reverse(),
    ...locals.map((local) => [`local ${local.slot}`, local.name, local] as const),
  ].map(([slot, name, value]) => [slot, name, value.type === 'null' ? '' : value.type, valueText(value)]);
  return [
    ...(source === undefined ? [] : [`  line ${line}: ${source.trim()}`]),
    `  pc ${pc}: ${opcode}`,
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
