import { beforeAll, describe, expect, it } from 'vitest';
import { calls } from '../../src/analysis/calls.js';
import { explainThrow } from '../../src/analysis/fault.js';
import { history } from '../../src/analysis/history.js';
import type { Variable } from '../../src/analysis/places.js';
import type { Frame } from '../../src/replay/frame.js';
import { Replay } from '../../src/replay/replay.js';
import { finish, items } from '../../src/replay/task.js';
import type { ObjectValue } from '../../src/replay/values.js';
import { recordHere } from '../replay/support.js';
import { compile } from '../support/java.js';
import { goToEndOf, lineOf, recordLeads } from './support.js';

let replay: Replay;

beforeAll(async () => {
  replay = Replay.open(await recordLeads());
});

describe('the trail from an exception', () => {
  it('leads from a NullPointerException to the null, through a HashMap and two calls', () => {
    replay.seek(replay.startingPoint());
    const { position } = replay;
    const { fault, trail } = finish(explainThrow(replay))!;
    expect(fault).toMatchObject({ text: 'the object whose field balance is used is null', line: lineOf('.balance++') });
    const links = [...items(trail())];
    expect(links.filter((link) => 'own' in link && link.own)).toMatchObject([
      { kind: 'return', method: 'find' },
      { kind: 'argument', method: 'register', text: expect.stringContaining('passed to java.util.HashMap.put') },
      { kind: 'argument', method: 'main', text: 'passed to Leads.register as account' },
      { kind: 'store', line: lineOf('// main'), text: 'stored in second' },
      { kind: 'constant', line: lineOf('// main'), value: { type: 'null' } },
    ]);
    expect(links).toContainEqual(expect.objectContaining({ kind: 'store', class: 'java.util.HashMap$Node' }));
    expect(replay.position).toBe(position);
  });

  it.each([
    ['copied', /^the index 9 is outside int\[3\]/, 'constant', /copied to int\[5\]#\d+\[3\] from int\[3\]#\d+\[1\]/],
    ['boxed', /^the divisor is 0$/, 'computed', /computed by isub from 15, 15/],
    ['threaded', /^Leads\$Account#\d+ is not of that type$/, 'new', /by jdk.internal.misc.Unsafe.compareAndSet/],
    ['neverSet', /^the receiver of java.lang.String.length is null$/, 'default', /default value of .*\.owner/],
    ['inLibrary', /^java.util.ArrayList.get was passed 5$/, 'computed', /stored in index/],
    ['wrapped', /^the length is -3$/, 'constant', /stored in size/],
    ['caught', /is not of that type$/, 'new', /^thrown$/m],
  ])('ends where the value was made, in %s', (name, text, kind, passage) => {
    goToEndOf(replay, name);
    const [thrown] = replay.throws({ from: replay.position });
    const { fault, trail } = finish(explainThrow(replay, thrown.step))!;
    const links = [...items(trail())];
    expect(fault.text).toMatch(text);
    expect(links.map((link) => link.text).join('\n')).toMatch(passage);
    const thread = name === 'threaded' ? 'writer' : 'main';
    expect(links.at(-1)).toMatchObject({ kind, thread, class: 'Leads', line: lineOf(`// ${name}`) });
  });
});

describe('an exception', () => {
  let other: Replay;
  beforeAll(async () => {
    const classPath = compile({
      'Faults.java': `public class Faults {
        static String unset;
        static int dive() { return dive(); }
        public static void main(String[] args) {
          int end = 7;
          try { "four".substring(1, end); } catch (RuntimeException e) {}
          try { System.arraycopy(args, 0, args, 0, 2); } catch (RuntimeException e) {}
          try { java.util.Optional.empty().get(); } catch (RuntimeException e) {}
          try { unset.trim(); } catch (RuntimeException e) {}
          try { dive(); } catch (Error e) {}
        }
      }`,
    });
    other = Replay.open((await recordHere({ main: 'Faults', classPath })).path);
  });

  it('is explained in own code, whoever threw it', () => {
    const explained = [...other.throws()].map(({ step }) => finish(explainThrow(other, step))!);
    expect(explained.map(({ fault, trail }) => [fault.line, fault.text, [...items(trail())].at(-1)?.text])).toEqual([
      [6, 'java.lang.String.substring was passed 7', 'a constant'],
      [7, expect.stringMatching(/^java.lang.System.arraycopy threw it, given String\[0\].*, 0, 2$/), undefined],
      [8, expect.stringMatching(/^java.util.Optional.get threw it/), 'created'],
      [9, 'the receiver of java.lang.String.trim is null', 'the default value of Faults.unset, which nothing wrote'],
      [3, 'the VM threw it', undefined],
    ]);
  });

  it('ends all the calls of an endless recursion', () => {
    const { step } = [...other.throws()].at(-1)!;
    const dives = [...items(calls(other, { includes: ({ name }) => name === 'dive' }))];
    expect(dives.length).toBeGreaterThan(10_000);
    expect(new Set(dives.map(({ end }) => end))).toEqual(new Set([step]));
  });
});

describe('the history', () => {
  const valuesOf = (variable: Variable, from?: number): string[] =>
    Array.from(items(history(replay, variable, { from })), ({ kind, value }) => `${kind} ${value.value ?? value.type}`);
  const local = (name: string): { kind: 'local'; frame: Frame; slot: number } => {
    const frame = replay.runningFrame();
    return { kind: 'local', frame, slot: frame.locals().find(({ variable }) => variable?.name === name)!.slot };
  };
  const object = (name: string): ObjectValue => replay.runningFrame().local(local(name).slot)!.value as ObjectValue;

  it('of a parameter keeps to its call, though the method loops to its start', () => {
    goToEndOf(replay, 'countDown');
    expect(valuesOf(local('n'))).toEqual(['argument 4', 'write 2', 'write 0']);
    expect(valuesOf(local('n'), replay.position - 5)).toEqual(['initial 2', 'write 0']);
  });

  it('of a local leaves out other variables in its slot', () => {
    goToEndOf(replay, 'main');
    expect(valuesOf(local('second'))).toEqual(['write null']);
  });

  it('of a field starts with its object', () => {
    goToEndOf(replay, 'main');
    const account = object('first');
    const field = account.class.findField('balance')!;
    expect(valuesOf({ kind: 'field', object: account, field })).toEqual([
      'default 0',
      'write 10',
      'write 30',
      'write 60',
    ]);
  });

  it('of an element includes what a native method copied', () => {
    goToEndOf(replay, 'copied');
    expect(valuesOf({ kind: 'element', array: object('shifted'), index: 3 })).toEqual(['default 0', 'write 9']);
  });

  it('of a static includes a write of the same value', () => {
    replay.seek(0);
    const field = replay.classes.named('Leads')[0].findField('unset')!;
    expect(valuesOf({ kind: 'static', field })).toEqual(['initial 0', 'write 0']);
  });
});
