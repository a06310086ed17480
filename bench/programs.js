// Whole programs beside `java -Xint`.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { geometricMean, java, race, recordingOf, ROOT, sourcesIn, trace, workloadClasses } from './measure.js';
import { printTable } from './report.js';

/** Rounds that make about 500 million steps of each. */
const WORKLOADS = {
  Recursion: 28,
  Sieve: 12,
  Quicksort: 18,
  LongArithmetic: 36,
  DoubleArithmetic: 40,
  Allocation: 62,
  CollectionWork: 35,
  TextWork: 12,
  Threads: 40,
  StackMachine: 62,
};

const RHINO = '/usr/share/java/js.jar';
const H2 = '/usr/share/java/h2.jar';
const input = (name) => join(ROOT, 'bench', 'applications', name);

/** The jars are Debian's librhino-java and libh2-java. */
const APPLICATIONS = {
  javac: ['com.sun.tools.javac.Main', '-d', 'compiled', ...sourcesIn('bench/workloads')],
  Rhino: ['-cp', RHINO, 'org.mozilla.javascript.tools.shell.Main', input('words.js')],
  H2: ['-cp', H2, 'org.h2.tools.RunScript', '-url', 'jdbc:h2:mem:', '-showResults', '-script', input('orders.sql')],
};

function measure(name, args, runs) {
  const { peer, recorded, unrecorded } = race(
    {
      peer: java('-Xint', ...args),
      recorded: trace('run', '--json', '-o', 'run.trace', ...args),
      unrecorded: trace('run', '--no-trace', ...args),
    },
    runs,
  );
  if (recorded.stdout !== peer.stdout) throw new Error(`${name} does not print what it prints under java`);
  const { steps, size } = recordingOf(recorded);
  return {
    name,
    steps,
    peerSeconds: peer.seconds,
    recording: recorded.seconds / peer.seconds,
    notRecording: unrecorded.seconds / peer.seconds,
    speed: steps / recorded.seconds,
    stepSize: size / steps,
  };
}

function print(results) {
  printTable(
    ['Program', 'M steps', '-Xint, s', 'Recording', '--no-trace', 'M steps/s', 'Bytes/step'],
    results.map((r) => [r.name, r.steps / 1e6, r.peerSeconds, r.recording, r.notRecording, r.speed / 1e6, r.stepSize]),
  );
}

const meanOf = (results, key) => geometricMean(results.map((result) => result[key]));
const unit = 'times java -Xint';

export function workloads({ runs, scale }) {
  const results = Object.entries(WORKLOADS).map(([name, rounds]) =>
    measure(name, ['-cp', workloadClasses(), name, String(Math.ceil(rounds * scale))], runs),
  );
  print(results);
  const slowest = Math.max(...results.map(({ recording }) => recording));
  return [
    { what: 'Recording workloads', value: meanOf(results, 'recording'), unit, target: 1 },
    { what: 'Recording the slowest of them', value: slowest, unit, target: 2 },
    { what: 'Workloads with --no-trace', value: meanOf(results, 'notRecording'), unit, target: 0.8 },
    { what: 'Size, keyframes included', value: meanOf(results, 'stepSize'), unit: 'bytes a step', target: 0.5 },
  ];
}

export function applications({ runs }) {
  const missing = [RHINO, H2].find((jar) => !existsSync(jar));
  if (missing) throw new Error(`${missing} is missing. Install the packages in .ci/packages.`);
  workloadClasses();
  const results = Object.entries(APPLICATIONS).map(([name, args]) => measure(name, args, runs));
  print(results);
  return [{ what: 'Recording applications', value: meanOf(results, 'recording'), unit, target: 2.5 }];
}
