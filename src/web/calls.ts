// Each call of the protocol: what its arguments must look like, and how it is answered.
import { basename } from 'node:path';
import { diff } from '../analysis/diff/diff.js';
import { LEVELS } from '../analysis/diff/probes.js';
import { origin } from '../analysis/origin.js';
import { printerOf } from '../analysis/output.js';
import type { Place } from '../analysis/places.js';
import type { Session } from '../debugger/session.js';
import { perform, type Task } from '../replay/task.js';
import { UserError } from '../support/errors.js';
import { count, counts, flag, oneOf, optional, record, text, texts } from '../trace/shapes.js';
import { codeOf, sourceOf } from './code.js';
import { countBefore } from './landmarks.js';
import { editLists, listsOf } from './lists.js';
import { move } from './motion.js';
import { type Answer, type Args, type CallName, MAX_COLUMNS, MAX_ROWS } from './protocol.js';
import type { Page, Position, Slice, ValueQuestion } from './protocol.js';
import { explanationOf, historyAround, trailOf } from './questions.js';
import { frameRow, liveThreads, select, stateAt, threadRow, thrownAt } from './state.js';
import { hitLanes, ownCodeLanes, threadLanes } from './timeline.js';
import { placeAt } from './value-tree.js';
import type { Purpose, ViewedTrace } from './viewed-trace.js';

interface Context {
  readonly traces: readonly ViewedTrace[];
  /** The one that is asked about. */
  readonly viewed: ViewedTrace;
  /** Aborts when the page no longer waits. */
  readonly signal: AbortSignal;
}

type Test = (value: unknown) => boolean;

interface Call<Name extends CallName> {
  readonly takes: Record<keyof Args<Name>, Test>;
  answer(args: Args<Name>, context: Context): Answer<Name> | Promise<Answer<Name>>;
}

const upTo =
  (most: number): Test =>
  (value) =>
    count(value) && value <= most;

const POSITION = record<Position>({ step: count, thread: optional(count), frame: optional(count) });
const SLICE = { start: count, count: upTo(MAX_ROWS) };
const SPAN = { from: count, to: count, columns: (value: unknown) => value !== 0 && upTo(MAX_COLUMNS)(value) };
const QUESTION = { at: POSITION, path: text, watches: texts };
const STRIDE = record({ size: oneOf('instruction', 'line'), depth: oneOf('into', 'over', 'out') });
const EDITS = [
  record({ kind: oneOf('break'), target: text, method: optional(count) }),
  record({ kind: oneOf('change'), number: count, condition: optional(text), isDisabled: optional(flag) }),
  record({ kind: oneOf('clear'), numbers: counts }),
  record({ kind: oneOf('bookmark', 'forget'), name: text }),
];

function pageOf<Item, Row>(all: readonly Item[], { start, count }: Slice, row: (item: Item) => Row): Page<Row> {
  return { total: all.length, start, rows: all.slice(start, start + count).map(row) };
}

/** Answers with the session for a purpose. */
function using<A, T>(
  purpose: Purpose,
  work: (session: Session, args: A, context: Context) => T | Promise<T>,
): (args: A, context: Context) => Promise<T> {
  return (args, context) => context.viewed.use(purpose, context.signal, (session) => work(session, args, context));
}

function placeOf(session: Session, { at, path, watches }: ValueQuestion): Promise<Place> {
  select(session, at);
  return placeAt(session.cursor.scope, watches, path);
}

const CALLS: { readonly [Name in CallName]: Call<Name> } = {
  summary: {
    takes: {},
    answer(_, { viewed: { trace, cursor }, traces }) {
      const { firstStep, outcome, path, spec, steps } = trace;
      const names = { file: basename(path), program: [spec.name, ...spec.args].join(' ') };
      return { ...names, firstStep, steps, cursor, outcome, sources: trace.sourceNames(), traceCount: traces.length };
    },
  },
  state: {
    takes: { at: POSITION, showsJdk: flag, open: texts, watches: texts },
    answer: using('view', (session, args, { signal }) => stateAt(session, args, signal)),
  },
  frames: {
    takes: { ...SLICE, step: count, thread: count },
    answer: using('view', ({ replay }, args) => {
      replay.seek(args.step);
      return pageOf(replay.threads.find(args.thread)?.frames() ?? [], args, frameRow);
    }),
  },
  threads: {
    takes: { ...SLICE, step: count },
    answer: using('view', ({ replay }, args) => {
      replay.seek(args.step);
      return pageOf(liveThreads(replay), args, (thread) => threadRow(replay, thread));
    }),
  },
  code: { takes: { method: count }, answer: ({ method }, { viewed }) => codeOf(viewed.replay.classes.method(method)) },
  source: { takes: { name: text }, answer: ({ name }, { viewed }) => sourceOf(viewed, name) },
  move: {
    takes: { at: POSITION, direction: oneOf('forward', 'backward'), stride: optional(STRIDE), showsJdk: flag },
    answer: using('motion', (session, args, { signal }) => move(session, args, signal)),
  },
  lists: { takes: {}, answer: using('view', listsOf) },
  edit: {
    takes: { step: count, edit: (value) => EDITS.some((isEdit) => isEdit(value)) },
    answer: using('view', (session, { step, edit }) => editLists(session, step, edit)),
  },
  timeline: {
    takes: { ...SPAN, ...SLICE, thread: optional(count) },
    answer: async (args, { viewed, signal }) =>
      perform(threadLanes(viewed.replay, await viewed.landmarks(), args), signal),
  },
  ownCode: {
    takes: { ...SPAN, threads: counts },
    answer: using('ownCode', ({ replay }, args, { signal }) =>
      perform(ownCodeLanes(replay, args, args.threads), signal),
    ),
  },
  hits: {
    takes: { ...SPAN, threads: counts },
    answer: using('hits', async (session, args, { signal }) => {
      session.loadLists();
      await session.breakpoints.activate();
      return perform(hitLanes(session.replay, session.cursor.requests.all, args, args.threads), signal);
    }),
  },
  output: {
    takes: { ...SLICE, step: count },
    async answer(args, { viewed }) {
      const { output } = await viewed.landmarks();
      return { ...pageOf(output, args, (line) => line), passed: countBefore(output, args.step) };
    },
  },
  exceptions: {
    takes: { ...SLICE, step: count },
    answer: using('lists', async ({ replay }, args, { viewed, signal }) => {
      const { exception } = await viewed.landmarks();
      const page = pageOf(exception, args, ({ step }) => step);
      function* describe(): Task<Answer<'exceptions'>> {
        const rows = [];
        for (const step of page.rows) {
          rows.push(viewed.throws.get(step, () => thrownAt(replay, step)) ?? []);
          yield;
        }
        return { ...page, rows: rows.flat(), passed: countBefore(exception, args.step) };
      }
      return perform(describe(), signal);
    }),
  },
  printer: {
    takes: { index: count },
    answer: using('motion', async ({ replay }, { index }, { viewed, signal }) => {
      const line = (await viewed.landmarks()).output.at(index);
      if (!line) throw new UserError('The program printed no such line.');
      const { step } = (await perform(printerOf(replay, line), signal)) ?? line;
      return { step: Math.max(step, replay.trace.firstStep) };
    }),
  },
  history: {
    takes: { ...QUESTION, around: count },
    answer: using('history', async (session, args, { signal }) => {
      const place = await placeOf(session, args);
      if (place.kind === 'operand') throw new UserError('An operand has no history: it is pushed once.');
      return perform(historyAround(session.replay, place, args.around), signal);
    }),
  },
  origin: {
    takes: QUESTION,
    answer: using('origin', async (session, args, { viewed, signal }) => {
      const trail = origin(session.replay, await placeOf(session, args));
      return perform(trailOf(viewed.sources, trail), signal);
    }),
  },
  explain: {
    takes: { step: count },
    answer: using('origin', ({ replay }, { step }, { viewed, signal }) => {
      replay.seek(step);
      return perform(explanationOf(replay, viewed.sources, step), signal);
    }),
  },
  diff: {
    takes: { by: optional(oneOf(...LEVELS)), all: optional(flag) },
    answer({ by, all }, { traces, signal }) {
      if (traces.length < 2) throw new UserError('A diff needs two traces: "trace view A B".');
      return traces[0].use('diff', signal, (a) =>
        traces[1].use('diff', signal, (b) => perform(diff(a.replay, b.replay, { by, all }), signal)),
      );
    },
  },
};

export const isCallName = (name: string): name is CallName => Object.hasOwn(CALLS, name);

export async function answer<Name extends CallName>(
  name: Name,
  args: unknown,
  context: Context,
): Promise<Answer<Name>> {
  const call: Call<Name> = CALLS[name];
  if (!record<Args<Name>>(call.takes)(args)) throw new UserError(`These are not the arguments of "${name}".`);
  return call.answer(args, context);
}
