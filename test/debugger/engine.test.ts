import { beforeAll, describe, expect, it } from 'vitest';
import { ALL_CLASSES, OWN_CLASSES } from '../../src/debugger/class-filter.js';
import type { Debugger } from '../../src/debugger/debugger.js';
import type { Direction } from '../../src/debugger/direction.js';
import { Expression, Template } from '../../src/debugger/expression/expression.js';
import { resolveLocation } from '../../src/debugger/locations.js';
import type { DebugEvent, Request } from '../../src/debugger/requests.js';
import { STRIDES } from '../../src/debugger/stepping.js';
import { watchOf } from '../../src/debugger/triggers.js';
import { ALL_CODE } from '../../src/replay/search.js';
import type { StepShape } from '../../src/replay/shapes.js';
import { finish, items } from '../../src/replay/task.js';
import { Random } from '../support/random.js';
import { debug, lineOf, runTo } from './support.js';

/** A step, with a number for each of the calls that it is within, outermost first. */
interface Row extends StepShape {
  readonly calls: readonly number[];
  readonly isOwn: boolean;
}

/** Every step, by replaying them all. */
function scan({ replay }: Debugger): Row[] {
  const stacks = new Map<number, { calls: number[]; hasReturned: boolean }>();
  return [...items(replay.steps({ marks: ALL_CODE }))].map((step) => {
    const { calls: before = [], hasReturned } = stacks.get(step.threadId) ?? {};
    const calls = before.slice(0, Math.min(step.depth, before.length - Number(!!hasReturned)));
    while (calls.length < step.depth) calls.push(step.step + calls.length / 1000);
    stacks.set(step.threadId, { calls, hasReturned: step.opcode.endsWith('return') });
    return { ...step, calls, isOwn: replay.classes.named(step.class)[0].isOwn };
  });
}

const isSameLine = (a: Row, b: Row): boolean => a.calls.at(-1) === b.calls.at(-1) && a.line === b.line;
/** Whether `row` runs in the call of `other`, or in one that this is within. */
const isOnStack = (row: Row, other: Row): boolean => other.calls.includes(row.calls.at(-1)!);

/** The rules, as a walk over the thread's own steps. */
function expectedTarget(own: Row[], at: number, by: keyof typeof STRIDES, direction: Direction): Row | undefined {
  const here = own[at];
  const isCaller = (row: Row): boolean => isOnStack(row, here) && row.depth < here.depth;
  if (direction === 'forward') {
    const ends = {
      insn: () => true,
      line: (row: Row) => !isSameLine(row, here),
      over: (row: Row) => isOnStack(row, here) && !isSameLine(row, here),
      out: isCaller,
    };
    // The VM calls main after its class's initialiser.
    const isSuccessor = (row: Row): boolean => here.method === '<clinit>' && row.method === 'main';
    return own.slice(at + 1).find((row) => ends[by](row) || isSuccessor(row));
  }
  if (by === 'insn' || by === 'out') return own.slice(0, at).findLast((row) => by === 'insn' || isCaller(row));
  const last = own.slice(0, at).findLast((row) => by === 'line' || isOnStack(row, here));
  const before = last && own.filter((row) => row.step <= last.step && (by === 'line' || isOnStack(row, last)));
  return before?.[before.findLastIndex((row) => !isSameLine(row, last!)) + 1];
}

describe.each(['Tour', 'Pair'])('stepping in %s', (main) => {
  let session: Debugger;
  let rows: Row[];
  beforeAll(async () => {
    session = await debug(main);
    rows = scan(session);
  });

  const motions = (['insn', 'line', 'over', 'out'] as const).flatMap((by) => [
    [by, 'forward'] as const,
    [by, 'backward'] as const,
  ]);
  it.each(motions)('by %s %s ends where a scan of all steps does', async (by, direction) => {
    const [found, expected]: unknown[][] = [[], []];
    for (const thread of new Set(rows.map(({ threadId }) => threadId))) {
      const own = rows.filter((row) => row.isOwn && row.threadId === thread);
      for (const [at, { step }] of own.entries()) {
        session.goto(step);
        const { reason } = await session.step({ ...STRIDES[by], direction });
        const target = expectedTarget(own, at, by, direction);
        found.push([step, session.position, reason]);
        expected.push([
          step,
          (target ?? own.at(direction === 'forward' ? -1 : 0))?.step,
          target ? 'arrived' : 'exhausted',
        ]);
      }
    }
    expect(found.length).toBeGreaterThan(100);
    expect(found).toEqual(expected);
  });

  it('comes back to the same place after as many instructions the other way', async () => {
    const random = new Random(2);
    for (let round = 0; round < 60; round++) {
      const shows = random.pick([OWN_CLASSES, ALL_CLASSES]);
      const shown = rows.filter((row) => row.isOwn || shows === ALL_CLASSES);
      const start = random.pick(shown);
      const later = shown.filter(({ step, threadId }) => threadId === start.threadId && step >= start.step);
      const count = random.below(later.length);
      session.goto(start.step);
      const state = session.replay.state();
      await session.step({ ...STRIDES.insn, shows, count, direction: 'forward' });
      expect(session.position).toBe(later[count].step);
      await session.step({ ...STRIDES.insn, shows, count, direction: 'backward' });
      expect(session.replay.state()).toEqual(state);
    }
  });

  if (main === 'Pair')
    it('steps a thread whose turn it is not', async () => {
      const others = rows.filter((row) => row.isOwn && row.thread === 'other' && row.method === 'work');
      const next = others.findIndex((row, at) => at > 0 && row.step > others[at - 1].step + 1);
      session.goto(rows.findLast((row) => row.step < others[next].step && row.thread === 'main')!.step);
      session.select(others[next].threadId);
      expect(session.frame?.pc).toBe(others[next].pc);
      await session.step({ ...STRIDES.insn, direction: 'forward' });
      expect(session.position).toBe(others[next + 1].step);
    });

  if (main === 'Pair')
    it('reports the start and end of a thread, and filters by thread', async () => {
      const {
        id: thread,
        start,
        end,
      } = [...session.replay.threads.lives().values()].find(({ name }) => name === 'other')!;
      const { locations } = resolveLocation(session.replay.classes, 'Pair.work');
      const entry = rows.find((row) => row.method === 'work' && row.threadId === thread)!.step;
      const requests = [{ kind: 'threadStart' }, { kind: 'threadEnd' }, { kind: 'breakpoint', locations }] as const;
      const events = await eventsOf(
        session,
        requests.map((request) => ({ ...request, thread })),
        'forward',
      );
      expect(events.map(({ kind, step }) => [kind, step])).toEqual([
        ['threadStart', start],
        ['breakpoint', entry],
        ['threadEnd', end],
      ]);
    });
});

/** Of one pass over the whole trace. */
async function eventsOf(session: Debugger, requests: Request[], direction: Direction): Promise<DebugEvent[]> {
  const all: DebugEvent[] = [];
  session.goto(direction === 'forward' ? 0 : session.replay.trace.steps);
  for (const request of requests) session.requests.add(request);
  for (let inclusive = true; ; inclusive = false) {
    const { events, reason } = await session.resume({ direction, inclusive, onPass: (passed) => all.push(...passed) });
    if (reason === 'edge') break;
    expect(events.map(({ step }) => step)).toEqual(events.map(() => session.position));
    all.push(...events);
  }
  for (const request of requests) session.requests.remove(request);
  return all;
}

describe('requests', () => {
  let session: Debugger;
  let rows: Row[];
  let cases: [Request, (row: Row) => boolean][];
  const at = (place: string): Request => ({ kind: 'breakpoint', ...resolveLocation(session.replay.classes, place) });

  beforeAll(async () => {
    session = await debug('Tour');
    rows = scan(session);
    const { replay } = session;
    const [total, calls] = ['total', 'calls'].map((name) => replay.classes.named('Tour')[0].findField(name)!);
    await runTo(session, `Tour:${lineOf('Tour', 'println')}`);
    const watch = (text: string): Request => finish(watchOf(replay, new Expression(text).variable(session.scope)));
    const [second, cells] = ['second', 'cells'].map((text) => new Expression(text).show(session.scope).value.id);
    const writes = (row: Row, test: (write: Record<string, any>) => boolean): boolean => row.writes.some(test); // eslint-disable-line @typescript-eslint/no-explicit-any
    const isEntry = (row: Row): boolean => Math.floor(row.calls.at(-1)!) === row.step;
    const finallyLine = lineOf('Tour', 'in finally');
    cases = [
      [at('Tour.fib'), (row) => row.method === 'fib' && row.pc === 0],
      [
        { ...at('Tour.fib:9'), condition: new Expression('n % 2 == 0') },
        (row) => row.method === 'fib' && row.pc === 9 && Number(rows[row.step - 1].pushed[0].value) % 2 === 0,
      ],
      [at('add(String)'), (row) => row.descriptor === '(Ljava/lang/String;)V' && row.method === 'add' && row.pc === 0],
      [
        at(`Tour.java:${finallyLine}`),
        (row) => row.isOwn && row.line === finallyLine && rows[row.step - 1].line !== finallyLine,
      ],
      [{ kind: 'entry', classes: OWN_CLASSES }, (row) => row.isOwn && isEntry(row)],
      [{ kind: 'exit', classes: OWN_CLASSES }, (row) => row.isOwn && row.opcode.endsWith('return')],
      [{ kind: 'exception', caught: true, uncaught: false }, (row) => !!row.thrown],
      [
        { kind: 'exception', caught: true, uncaught: true, thrown: ({ name }) => name.includes('Format') },
        (row) => !!row.thrown?.type.includes('Format'),
      ],
      [{ kind: 'modification', field: total }, (row) => writes(row, (write) => write.field === 'total')],
      [
        { kind: 'modification', field: total, instance: second },
        (row) => writes(row, (write) => write.object?.id === second),
      ],
      [{ kind: 'access', field: calls }, (row) => row.isOwn && row.opcode === 'getstatic' && row.method !== 'main'],
      [watch('result'), (row) => row.isOwn && writes(row, (write) => write.name === 'result')],
      [
        { ...watch('second.total'), condition: new Expression('$new > $old + 2') },
        (row) => writes(row, (write) => write.object?.id === second && write.value.value === '7'),
      ],
      [
        watch('cells[2]'),
        (row) => writes(row, (write) => write.array?.id === cells && (write.index === 2 || write.kind === 'elements')),
      ],
      [
        { kind: 'prepare' },
        (row) =>
          row.step > 0 && replay.classes.all.some(({ layout }) => layout.kind === 'class' && layout.step === row.step),
      ],
    ];
  });

  it.each(['forward', 'backward'] as const)(
    'match %s where a scan of all steps does, alone and together',
    async (direction) => {
      const random = new Random(3);
      const indexes = cases.map((_, index) => index);
      const mixes = Array.from({ length: 8 }, () => indexes.filter(() => random.oneIn(3)));
      for (const chosen of [...indexes.map((index) => [index]), ...mixes]) {
        const requests = chosen.map((index) => ({ ...cases[index][0], passes: random.oneIn(2) }));
        const events = await eventsOf(session, requests, direction);
        const found = new Set(
          events.map(({ request, step }) => `${step} ${chosen[requests.indexOf(request as (typeof requests)[0])]}`),
        );
        const ordered = direction === 'forward' ? rows : rows.toReversed();
        const expected = ordered.flatMap((row) =>
          chosen.filter((index) => cases[index][1](row)).map((index) => `${row.step} ${index}`),
        );
        expect(expected.length, `case ${chosen}`).toBeGreaterThan(0);
        expect([...found]).toEqual(expected);
      }
    },
  );

  it('count their matches, log, and give results', async () => {
    const method = resolveLocation(session.replay.classes, 'Tour.fib').locations[0].method;
    const log = new Template('fib({n}) is {$result}, {missing}');
    const events = await eventsOf(session, [{ kind: 'exit', method, count: 3, log }], 'forward');
    expect(events).toMatchObject([
      {
        result: { kind: 'int', value: 1 },
        message: expect.stringMatching(/^fib\(2\) is 1, <There is no variable missing/),
      },
    ]);
  });

  it('stop where a condition cannot be evaluated', async () => {
    const events = await eventsOf(
      session,
      [{ ...at('Tour.divide'), condition: new Expression('1 / b > 9'), passes: true }],
      'forward',
    );
    expect(events).toMatchObject([{ error: expect.stringContaining('/ by zero') }]);
  });

  it('keep a step pending past other events, and renew it', async () => {
    const step: Request = { kind: 'step', ...STRIDES.over, shows: OWN_CLASSES, thread: rows[0].threadId };
    const events = await eventsOf(session, [step, at('Tour.halve')], 'forward');
    const inMain = rows.filter((row) => row.isOwn && row.method === 'main');
    const lineStarts = inMain.filter((row, index) => index > 0 && row.line !== inMain[index - 1].line);
    expect(events.filter(({ kind }) => kind === 'step').map((event) => event.step)).toEqual(
      lineStarts.map((row) => row.step),
    );
    expect(events.some(({ kind }) => kind === 'breakpoint')).toBe(true);
  });

  it('leave the cursor where it was when the search is cancelled', async () => {
    const control = new AbortController();
    const request: Request = { kind: 'entry', passes: true };
    session.goto(5);
    session.requests.add(request);
    const resumed = session.resume({
      direction: 'forward',
      signal: control.signal,
      onPass: () => control.abort(new Error('enough')),
    });
    await expect(resumed).rejects.toThrow('enough');
    session.requests.remove(request);
    expect(session.position).toBe(5);
  });
});
