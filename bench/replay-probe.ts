// Times the replayer on the trace that it is given, and prints milliseconds as JSON.
import { Replay } from '../src/replay/replay.js';
import { marksIn, type Query } from '../src/replay/search.js';
import { items } from '../src/replay/task.js';

const SEEKS = 40;
const STEPS_BACK = 200;

const replay = Replay.open(process.argv[2]);
const { steps } = replay.trace;

function time(action: () => void): number {
  const start = performance.now();
  action();
  return performance.now() - start;
}

function show(position: number): void {
  replay.seek(position);
  replay.state();
}

function search(query: Query, expected: number): void {
  const { length } = [...items(replay.search.all(query))];
  if (length !== expected) throw new Error(`Found ${length} steps, not ${expected}`);
}

let [seek, stepBack] = [0, 0];
for (let count = 1; count <= SEEKS; count++) {
  // Multiples of the golden ratio are spread evenly, and never near the one before.
  const position = STEPS_BACK + Math.floor(((count * 0.618034) % 1) * (steps - STEPS_BACK));
  seek += time(() => show(position)) / SEEKS;
  for (let back = 1; back <= STEPS_BACK; back++) stepBack += time(() => show(position - back)) / STEPS_BACK / SEEKS;
}

const [printer] = replay.classes.named('java.io.PrintStream');
const println = printer.methods.find(({ name, descriptor }) => name === 'println' && descriptor === '(J)V')!;

function timeFromStart(query: Query, expected: number): number {
  replay.seek(0);
  return time(() => search(query, expected));
}

// The first search also unpacks the classes and pages that only the end of the run uses. The scan then finds them
// loaded, so it is compared with a second search as well.
const firstRare = timeFromStart({ marks: marksIn(println, [0]) }, 1);
// To a search, any chunk may hold a hit if every method has a mark. No frame is deep enough for one.
const scan = timeFromStart({ marks: () => [0], minDepth: 2 ** 30 }, 0);
const rare = timeFromStart({ marks: marksIn(println, [0]) }, 1);

console.log(JSON.stringify({ seek, stepBack, firstRare, rare, scan }));
