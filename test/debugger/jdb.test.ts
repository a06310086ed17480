import { expect, it } from 'vitest';
import { hotSpot, IS_MOTION, Jdb, LOOPBACK } from '../jdwp/support.js';
import { recordTrace, trace } from '../support/cli.js';
import { compile, JDK } from '../support/java.js';
import { lineOf, PROGRAMS } from './support.js';

const times = (count: number, ...commands: string[]): string[] => Array.from({ length: count }, () => commands).flat();
const line = (text: string): string => `Tour:${lineOf('Tour', text)}`;
const looking = (command: string): string[] => [command, 'locals'];

const SCRIPT = [
  ...['stop in Tour.fib', 'run', 'locals', ...times(3, ...looking('next'))],
  // The third `next` was cut short in the recursive call, and ends in the `cont`.
  ...['clear Tour.fib', ...looking('cont'), ...times(6, ...looking('step')), ...times(3, ...looking('step up'))],
  ...[`stop at ${line('twice.applyAsInt')}`, ...looking('cont'), ...times(12, ...looking('step'))],
  ...['stop in Tour.add(int)', ...looking('cont'), 'print this.total'],
  ...['clear Tour.add(int)', 'watch Tour.total', ...looking('cont'), 'unwatch Tour.total'],
  ...['stop in Tour.divide', ...looking('cont'), ...times(6, ...looking('next')), ...times(14, ...looking('step'))],
  ...['catch java.lang.NumberFormatException', 'cont', ...times(7, ...looking('next')), 'print result + 1'],
];

const PLACE = /"thread=(\S+)", (\S+)\(\), line=(-?[\d,]+)/g;
const OBJECTS = /^(e|twice|first|second|amounts|amount|cells|args)$/;

/** The last place in an answer, and its primitives and strings. Objects are shown in ways of our own. */
function essence(command: string, answer: string): string[] {
  const place = [...answer.matchAll(PLACE)].at(-1)?.slice(1).join(' ');
  const values = [...answer.matchAll(/^ ?([\w.+ ]+) = (.*)$/gm)].map(([text, name]) =>
    OBJECTS.test(name) ? name : text.trim(),
  );
  return [command, ...(IS_MOTION.test(command) ? [place ?? 'nowhere'] : values)];
}

async function askJdb(folder: string): Promise<string[]> {
  const jdb = await Jdb.start(JDK, ['-attach', `${LOOPBACK}:${await hotSpot('Tour', JDK, folder)}`]);
  const ask = async (command: string): Promise<string> => {
    const answer = await jdb.ask(command);
    // jdb also stops in the classes that the JDK makes for lambdas, which are not own code.
    return /Step completed: .*\$\$Lambda/.test(answer) ? ask(command) : answer;
  };
  const answers = [];
  for (const command of SCRIPT) answers.push(await ask(command));
  return answers;
}

it('stops at the same places with the same values as jdb on HotSpot', async () => {
  const folder = compile(PROGRAMS);
  const theirs = await askJdb(folder);
  const { stdout } = trace(['debug', '--echo', recordTrace(['-cp', folder, 'Tour'])], { input: SCRIPT.join('\n') });
  const ours = stdout.split(/^(?:main\[\d+\]|>) .*\n/m).slice(1);

  const [expected, found] = [theirs, ours].map((answers) => SCRIPT.map((command, at) => essence(command, answers[at])));
  expect(found).toEqual(expected);
  const methods = new Set(expected.flatMap(([command, place]) => (IS_MOTION.test(command) ? place.split(' ')[1] : [])));
  expect([...methods]).toEqual(expect.arrayContaining(['Tour.fib', 'Tour.lambda$main$0', 'Tour.divide', 'Tour.halve']));
  expect(expected.flat()).toEqual(expect.arrayContaining(['doubled = 6', 'mark = m', 'big = 1099511627776']));
});
