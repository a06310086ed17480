// A comparison as tables and as CSV.
import { type Behaviour, behaviourKey, type Parting } from '../analysis/compare/behaviour.js';
import type { Candidate, Comparison, Group } from '../analysis/compare/compare.js';
import { csvCell } from '../analysis/export.js';
import { codeText } from '../replay/shape-text.js';
import { formatCount, plural, shortened } from '../support/text.js';
import { formatTable, type TableCell } from './output.js';
import { shortPath } from './recording.js';

/** Tables are for reading; JSON and CSV have everything. */
export const SHOWN_GROUPS = 40;
const SHOWN_MEMBERS = 5;
/** The table of results has a column for each of so many groups, and so many rows. */
const RESULT_COLUMNS = 5;
const RESULT_ROWS = 25;
const SHORT_CELL = 32;
const LONG_CELL = 100;

function clip(text: string, width: number): string {
  return shortened(text.trimEnd().replace(/\n\s*/g, ' '), width);
}

function behaviourText({ outcome, result, exception, exitCode, changed, output }: Behaviour): string {
  if (outcome === 'step-limit' || outcome === 'deadlock') return outcome.replace('-', ' ');
  const parts = [
    result,
    exception?.replace(/^[^:]*\.(?=[^:.]+(:|$))/, ''),
    exitCode ? `exit status ${exitCode}` : undefined,
    changed && `leaves ${changed.join(' ')}`,
    output === undefined ? undefined : `prints ${JSON.stringify(output.replace(/\n$/, ''))}`,
  ];
  return parts.filter((part) => part !== undefined).join(', ') || outcome;
}

function partingText({ reason, b }: Parting): string[] {
  const where = b ? [`parts at step ${formatCount(b.step)}, ${codeText(b)}`] : [];
  return [
    ...where,
    ...reason.replace(/^different [\w ]+: /, '').split(reason.length > LONG_CELL ? /(?<=,) (?=and B )/ : '\n'),
  ];
}

const stepsOf = ({ runs }: Candidate): number => runs.reduce((sum, { steps }) => sum + steps, 0);

function groupRow(group: Group, { inputs, reference }: Comparison, byName: Map<string, Candidate>): TableCell[] {
  const { id, members, agrees, first } = group;
  const rest = members.length - SHOWN_MEMBERS;
  const shown = members.slice(0, SHOWN_MEMBERS).map((name) => byName.get(name)!);
  const difference = first && [
    `on ${clip(inputs[first.input], SHORT_CELL) || 'no arguments'}: ${clip(behaviourText(shown[0].runs[first.input]), LONG_CELL / 2)}`,
    `instead of ${behaviourText(reference.runs[first.input])}`,
    ...(first.divergence ? partingText(first.divergence) : []),
  ];
  return [
    id,
    [...shown.map(({ name }) => name), ...(rest > 0 ? [`and ${formatCount(rest)} more`] : [])].join('\n'),
    shown.map((member) => formatCount(stepsOf(member))).join('\n'),
    `${agrees}/${inputs.length}`,
    difference?.map((line) => clip(line, LONG_CELL)).join('\n') ?? 'as the reference',
  ];
}

function resultsTable({ groups, inputs }: Comparison, byName: Map<string, Candidate>): Promise<string> {
  const columns = groups.slice(0, RESULT_COLUMNS).map(({ members }) => byName.get(members[0])!.runs);
  const differs = (input: number, runs: readonly Behaviour[]): boolean =>
    behaviourKey(runs[input]) !== behaviourKey(columns[0][input]);
  const isTelling = (input: number): number => Number(columns.some((runs) => differs(input, runs)));
  const shown = [...inputs.keys()]
    .sort((a, b) => isTelling(b) - isTelling(a))
    .slice(0, RESULT_ROWS)
    .sort((a, b) => a - b);
  const rows = shown.map((input) => [
    input,
    clip(inputs[input], SHORT_CELL),
    ...columns.map((runs) => `${differs(input, runs) ? '* ' : ''}${clip(behaviourText(runs[input]), SHORT_CELL)}`),
  ]);
  return formatTable(['Input', 'Arguments', ...columns.map((_, index) => `Group ${index + 1}`)], rows);
}

export async function formatComparison(comparison: Comparison): Promise<string> {
  const { candidates, groups, inputs, reference } = comparison;
  const byName = new Map([reference, ...candidates].map((candidate) => [candidate.name, candidate]));
  const failed = candidates.filter(({ error }) => error !== undefined);
  const rows = [
    ...groups.slice(0, SHOWN_GROUPS).map((group) => groupRow(group, comparison, byName)),
    ...failed.slice(0, SHOWN_GROUPS).map(({ name, status, error = '' }) => {
      const lines = error.replace(`${name}: `, '').split(/\n|(?<=\.) /);
      return ['', name, '', status, lines.map((line) => clip(line.trim(), LONG_CELL)).join('\n')];
    }),
  ];
  const count = (status: Candidate['status']): number => candidates.filter((each) => each.status === status).length;
  const counts = (['same', 'different', 'invalid', 'timeout'] as const).flatMap((status) =>
    count(status) > 0 ? `${formatCount(count(status))} ${status}` : [],
  );
  const isCut =
    rows.length < groups.length + failed.length || inputs.length > RESULT_ROWS || groups.length > RESULT_COLUMNS;
  const example = groups.find(({ first }) => first);
  const traces =
    example &&
    [reference, byName.get(example.members[0])].flatMap((each) => each?.traces?.[example.first?.input ?? 0] ?? []);
  return [
    await resultsTable(comparison, byName),
    await formatTable(['Group', 'Candidates', 'Steps', 'Agrees', 'First difference from the reference, A'], rows),
    `${plural(candidates.length, 'candidate')} on ${plural(inputs.length, 'input')} against ${reference.name}: ` +
      `${counts.join(', ') || 'none in this shard'}; ${plural(groups.length, 'group')}.`,
    ...(isCut ? ['Not all is shown: --csv and --json have every run.'] : []),
    ...(traces?.length ? [`To see more: trace diff ${traces.map(shortPath).join(' ')}`] : []),
  ].join('\n');
}

const CSV_COLUMNS =
  'candidate,status,group,input,arguments,agrees,outcome,result,exception,exitCode,changed,output,steps,divergence,trace,error';

/** A row for each run, and one for each candidate that had none. */
export function* comparisonCsv({ candidates, groups, inputs, reference }: Comparison): Generator<string> {
  yield CSV_COLUMNS;
  const expected = reference.runs.map(behaviourKey);
  for (const { name, status, group, runs, traces, error } of new Set([reference, ...candidates])) {
    const first = group === undefined ? null : groups[group - 1].first;
    const isExplained = group !== undefined && groups[group - 1].members[0] === name;
    if (error !== undefined) yield [name, status, ...new Array<string>(13).fill(''), error].map(csvCell).join();
    for (const [input, run] of runs.entries()) {
      const parting =
        isExplained && first?.input === input && first.divergence ? partingText(first.divergence).join(': ') : '';
      const { outcome, result, exception, exitCode, changed, output, steps } = run;
      const agrees = String(behaviourKey(run) === expected[input]);
      const cells = [
        name,
        status,
        group,
        input,
        inputs[input],
        agrees,
        outcome,
        result,
        exception,
        exitCode,
        changed?.join(' '),
        output,
        steps,
      ];
      yield [...cells, parting, traces?.[input], ''].map((cell) => csvCell(cell ?? '')).join();
    }
  }
}
