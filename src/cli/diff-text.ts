// A diff, and the changes between two steps, for people.
import type { Changes, FrameChange } from '../analysis/diff/changes.js';
import type { Diff, Difference } from '../analysis/diff/diff.js';
import type { Context, ShownStep } from '../analysis/diff/divergence.js';
import type { Ending, StreamDiff } from '../analysis/diff/endings.js';
import { both, type Pair } from '../analysis/diff/names.js';
import type { Link } from '../analysis/origin.js';
import { codeText, effectsText, valuesText, valueText } from '../replay/shape-text.js';
import type { ValueShape } from '../replay/shapes.js';
import { formatCount, plural, shortened } from '../support/text.js';
import { formatTable } from './output.js';

/** The narrowest that a side may get, and the width to assume for a pipe. */
const LEAST_COLUMN = 36;
const USUAL_WIDTH = 160;
/** What a table's borders and padding take, with two sides and a label. */
const TABLE_MARGIN = 20;

const SHOWN_ITEMS = 4;
const LEVEL_NAMES = { insn: 'instruction', line: 'line', call: 'call' };

function clip(text: string): string {
  const width = Math.max(LEAST_COLUMN, ((process.stdout.columns || USUAL_WIDTH) - TABLE_MARGIN) >> 1);
  return shortened(text, width);
}

/** The method is named only if it is not that of `centre`. */
function stepText(step: ShownStep | null | undefined, centre: ShownStep | null): string {
  if (!step) return '';
  const method = step.class === centre?.class && step.method === centre.method ? '' : step.method;
  const place = method + (step.line === null ? `@${step.pc}` : `:${step.line}`);
  const instruction = step.instruction.replace(/(?<= )(?:[^.]+\.)+(?=[^.]+\.)/, '');
  return `${formatCount(step.step)}  ${place.padEnd(4)} ${instruction}  ${effectsText(step)}`.trimEnd();
}

function linkText(link: Link, threadId: number | undefined): string {
  if (link.kind === 'before') return link.text;
  const thread = link.threadId === threadId ? '' : ` by thread "${link.thread}"`;
  return `${link.text}${thread} at ${codeText(link)}, step ${formatCount(link.step)}`;
}

async function firstText(first: NonNullable<Diff['first']>, paths: Pair<string>): Promise<string[]> {
  const { context } = first;
  const rows: string[][] = [];
  const add = (label: string, cell: (side: 'a' | 'b') => string | null | undefined): void => {
    const { a, b } = both((side) => clip(cell(side) ?? ''));
    if (a || b) rows.push([label, a, b]);
  };
  const most = (part: keyof Omit<Context, 'source'>): number =>
    Math.max(context.a[part].length, context.b[part].length);
  add('in', (side) => first[side] && `${codeText(first[side])}, thread "${first[side].thread}"`);
  add('source', (side) => context[side].source);
  for (let back = most('before'); back > 0; back--)
    add('', (side) => stepText(context[side].before.at(-back), first[side]));
  add('=>', (side) => stepText(first[side], first[side]));
  for (let index = 0; index < most('after'); index++)
    add('', (side) => stepText(context[side].after[index], first[side]));
  const trails = (['a', 'b'] as const).flatMap((side) => {
    const links = context[side].origin.map((link) => `  ${linkText(link, first[side]?.threadId)}`);
    return first.values && links.length > 0
      ? [`In ${side.toUpperCase()}, ${valueText(first.values[side])} was`, ...links]
      : [];
  });
  return [
    `First divergence, ${first.reason}.`,
    await formatTable(['', clip(`A: ${paths.a}`), clip(`B: ${paths.b}`)], rows),
    ...trails,
  ];
}

function differenceText({ kind, a, b, reason, count, only }: Difference, unit: string): string {
  const where = a ?? b;
  const steps = [a, b].map((step) => (step ? formatCount(step.step) : '-')).join(' / ');
  const extra = only.a + only.b > 0 ? `; ${plural(only.a, unit)} only in A, ${formatCount(only.b)} only in B` : '';
  const times = count > 1 ? `${formatCount(count)} ${kind === 'value' ? 'values' : 'times'}, first ` : '';
  return `  ${where ? codeText(where) : ''}, ${times}at steps ${steps}${extra}\n    ${reason}`;
}

function endingText({ reason, exitCode, uncaught }: Ending): string {
  const how = reason === 'exit' ? `exit status ${exitCode}` : `stopped (${reason ?? 'unfinished'})`;
  return [how, ...uncaught.map((exception) => `uncaught ${exception.split('\n')[0]}`)].join(', ');
}

function streamText(name: string, { first, lines, differing }: StreamDiff): string[] {
  if (!first) return lines.a > 0 ? [`${name}: the same ${plural(lines.a, 'line')}.`] : [];
  return [
    `${name}: ${formatCount(differing)} of ${plural(Math.max(lines.a, lines.b), 'line')} changed, first line ${first.line}`,
    `  A: ${first.a?.text ?? '(no such line)'}`,
    `  B: ${first.b?.text ?? '(no such line)'}`,
  ];
}

function listText(title: string, items: readonly string[]): string[] {
  const rest = items.length > SHOWN_ITEMS ? `; ${formatCount(items.length - SHOWN_ITEMS)} more` : '';
  return items.length > 0 ? [`${title}: ${items.slice(0, SHOWN_ITEMS).join('; ')}${rest}.`] : [];
}

export async function formatDiff(diff: Diff, paths: Pair<string>): Promise<string> {
  const { first, differences, places, threads, renamed, result, output } = diff;
  const unit = diff.by === 'insn' ? 'instruction' : 'event';
  const extent = `by ${LEVEL_NAMES[diff.by]}, in ${plural(threads.length, 'thread')}`;
  const verdict = diff.same
    ? `No difference ${extent}.`
    : `The code acts alike ${extent}; --all compares the JDK's code too.`;
  const differing = threads.flatMap(({ a, b, same }) => (same ? [] : `"${(a ?? b)?.name}"`));
  const rest = places - differences.length;
  const sections = [
    first ? await firstText(first, paths) : [verdict],
    differences.length === 0
      ? []
      : [
          `They differ at ${plural(places, 'place')}:`,
          ...differences.map((difference) => differenceText(difference, unit)),
          ...(rest > 0 ? [`  and ${formatCount(rest)} more; raise --limit to see them`] : []),
        ],
    [
      ...listText('Threads that differ', threads.length > 1 ? differing : []),
      ...listText(
        'Taken as the same',
        renamed.map(({ a, b }) => `${a} and ${b}`),
      ),
      result.same ? `Both: ${endingText(result.a)}.` : `A: ${endingText(result.a)}.\nB: ${endingText(result.b)}.`,
      ...streamText('stdout', output.stdout),
      ...streamText('stderr', output.stderr),
    ],
  ];
  return sections.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
}

const shown = (value: ValueShape | null): string => (value ? valueText(value) : '(none)');

function frameText({ kind, thread, before, after, locals }: FrameChange): string[] {
  const [was, is] = [before, after].map((frame) => (frame ? `${codeText(frame)} (pc ${frame.pc})` : ''));
  const [oldStack, newStack] = [before, after].map((frame) => `[${valuesText(frame?.stack ?? [])}]`);
  const title = kind !== 'changed' ? `${kind} ${was}${is}` : was === is ? was : `${was} -> ${is}`;
  return [
    `  "${thread}" ${title}`,
    ...locals.map(({ slot, name = `local ${slot}`, before: old, after: now }) =>
      kind === 'entered' ? `    ${name} = ${shown(now)}` : `    ${name}: ${shown(old)} -> ${shown(now)}`,
    ),
    ...(after && oldStack !== newStack ? [`    stack: ${oldStack} -> ${newStack}`] : []),
  ];
}

export function formatChanges({ same, from, to, frames, heap, created, counts }: Changes): string {
  const range = `from step ${formatCount(from)} to step ${formatCount(to)}`;
  if (same) return `Nothing changed ${range}.`;
  const section = (title: string, lines: string[], count = lines.length): string[] => {
    const rest =
      count > lines.length ? [`  and ${formatCount(count - lines.length)} more; raise --limit to see them`] : [];
    return count > 0 ? [title, ...lines, ...rest] : [];
  };
  return [
    `Changes ${range}`,
    ...section('Frames', frames.flatMap(frameText)),
    ...section(
      'Heap',
      heap.map(({ path, before, after }) => `  ${path}: ${shown(before)} -> ${shown(after)}`),
      counts.heap,
    ),
    ...section(
      'New objects',
      created.map((object) => `  ${object.path} = ${valueText(object)}`),
      counts.created,
    ),
  ].join('\n');
}
