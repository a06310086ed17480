import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Jdk } from '../../src/classpath/jdk.js';
import { JDKS } from '../support/java.js';
import { hotSpot, Jdb, LOOPBACK, programs, serve } from './support.js';

const turn = (direction: string): string => `eval java.lang.System.setProperty("trace.direction", "${direction}")`;

function lineOf(text: string): number {
  const lines = readFileSync(join(programs(), 'Shop.java'), 'utf8').split('\n');
  return lines.findIndex((line) => line.includes(text)) + 1;
}

const FORWARD = [
  ...[
    'stop in Shop.main',
    'stop in Shop$Item.raise',
    'watch Shop$Ledger.gifts',
    'run',
    'next',
    'print tea',
    'dump tea',
  ],
  ...['next', 'unwatch Shop$Ledger.gifts', 'step up', 'next', 'step', 'locals'],
  ...['watch Shop.sales', 'cont', 'where', 'locals', 'unwatch Shop.sales', 'step up', 'cont', 'print this', 'stepi'],
  ...['clear Shop$Item.raise', 'catch java.lang.ArithmeticException', 'cont', 'where', 'up', 'locals', 'next'],
  ...[`stop at Shop:${lineOf('// inspect')}`, 'cont', 'locals', 'print items', 'dump counts', 'print items.size() + 1'],
  ...['threads main', 'where'],
];

async function attachJdb(jdk: Jdk, port: number): Promise<{ jdb: Jdb; ask: (command: string) => Promise<string> }> {
  const jdb = await Jdb.start(jdk, ['-sourcepath', programs(), '-attach', `${LOOPBACK}:${port}`]);
  const ask = async (command: string): Promise<string> => {
    const text = (await jdb.ask(command)).replace(/main\[\d+\] |(?<!\S)> /g, '');
    return text
      .replace(/id=\d+|(?<=Thread\))\w+/g, 'id')
      .replace(/\s+/g, ' ')
      .trim();
  };
  return { jdb, ask };
}

async function transcript(ask: (command: string) => Promise<string>, commands: string[]): Promise<string[]> {
  const answers = [];
  for (const command of commands) answers.push(`${command} => ${await ask(command)}`);
  return answers;
}

describe.each(JDKS)('jdb $feature', (jdk) => {
  it('steps out of a lambda and into its next call as on HotSpot', async () => {
    const commands = ['stop in Shop.lambda$main$0', 'run', 'clear Shop.lambda$main$0', ...Array(7).fill('step')];
    // Coming from code that it skips, HotSpot misses a method's first instruction.
    const places = async (port: number): Promise<string[]> =>
      (await transcript((await attachJdb(jdk, port)).ask, commands)).map((text) =>
        text.replace(/ bci=\d+|(?<=\$\$Lambda)[^.]+/g, ''),
      );
    const expected = await places(await hotSpot('Shop', jdk));
    expect(await places((await serve('Shop', jdk)).port)).toEqual(expected);
    expect(expected.join()).toContain('Shop$$Lambda.accept()');
  });

  it("gives HotSpot's transcript, and then goes backward", async () => {
    const expected = await transcript((await attachJdb(jdk, await hotSpot('Shop', jdk))).ask, FORWARD);
    const { jdb, ask } = await attachJdb(jdk, (await serve('Shop', jdk)).port);
    expect(await transcript(ask, FORWARD)).toEqual(expected);
    expect(expected).toContain('print tea => tea = "tea@30"');

    await ask('next');
    expect(await ask('print Shop.sales')).toBe('Shop.sales = 6');
    await ask('pop');
    expect(await ask('where')).toBe(`[1] Shop.main (Shop.java:${lineOf('inspect(items, tea')})`);
    expect(await ask('print Shop.sales')).toBe('Shop.sales = 3');

    expect(await ask(turn('backward'))).toMatch(/= "backward"$/);
    expect(await ask('cont')).toMatch(/^Exception occurred: java.lang.ArithmeticException .* Shop.share\(\)/);
    expect(await ask('threads main')).not.toContain('clerk');
    expect(await ask('step up')).toContain('sum = share(sum, 0);');
    expect(await ask('next')).toContain('sum = share(sum, 0);');
    expect(await ask('next')).toContain('long ways = factorial(4);');
    expect(await ask('next')).toContain('tea.raise(5);');
    expect(await ask('print tea')).toBe('tea = "tea@30"');
    await ask('watch Shop.sales');
    expect(await ask('cont')).toMatch(/^Field \(Shop.sales\) is 2, will be 3/);

    await transcript(ask, [turn('forward'), 'unwatch Shop.sales', 'ignore java.lang.ArithmeticException']);
    expect(await ask('cont')).toContain('// inspect');
    jdb.child.stdin.write('cont\n');
    await jdb.ended;
    expect(jdb.output).toContain('The application exited');
  });
});
