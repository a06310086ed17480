// Moving through long traces. What happens inside one process is timed by replay-probe.ts.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { node, race, recordingOf, ROOT, run, SCRATCH, trace, workloadClasses } from './measure.js';

/** For each workload, the rounds that take about 100 million steps. */
const ROUNDS = { Quicksort: 4, Recursion: 6, Allocation: 13 };
const LONGER = 10;

/** Makes a process say, last, the most memory that it had. */
const REPORT_MEMORY = `--import=data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))`;

async function buildProbe() {
  const outfile = join(SCRATCH, 'replay-probe.cjs');
  await build({
    entryPoints: [join(ROOT, 'bench', 'replay-probe.ts')],
    bundle: true,
    platform: 'node',
    outfile,
    // From there it finds the cores and SQLite.
    define: { 'import.meta.url': JSON.stringify(pathToFileURL(join(ROOT, 'dist', 'index.js'))) },
  });
  return outfile;
}

function peakMemory([program, ...args]) {
  return Number(
    run([program, REPORT_MEMORY, ...args])
      .stderr.trimEnd()
      .split('\n')
      .at(-1),
  );
}

function measureTrace(probe, name, rounds, runs) {
  const path = join(SCRATCH, 'replayed.trace');
  const record = trace('run', '--json', '-o', path, '-cp', workloadClasses(), name, String(rounds));
  const profile = trace('profile', '--json', '-t', path);
  const { recorded, profiled } = race({ recorded: record, profiled: profile }, runs);
  const { steps } = recordingOf(recorded);
  run(trace('goto', '-t', path, String(Math.floor(steps * 0.7))));
  const { peer, stepped } = race({ peer: node('-e', '0'), stepped: trace('step-back', '-t', path) }, 5 * runs);
  const figures = {
    ...JSON.parse(run(node(probe, path)).stdout),
    profile: profiled.seconds / recorded.seconds,
    recording: recorded.seconds * 1000,
    oneShot: stepped.seconds / peer.seconds,
    recordingMemory: peakMemory(record),
    replayingMemory: peakMemory(profile),
  };
  rmSync(path);
  return figures;
}

/** Each figure is that of the workload for which it is worst. */
export async function replay({ runs, scale }) {
  const probe = await buildProbe();
  const pairs = Object.entries(ROUNDS).map(([name, rounds]) => ({
    short: measureTrace(probe, name, Math.ceil(rounds * scale), runs),
    long: measureTrace(probe, name, LONGER * Math.ceil(rounds * scale), 1),
  }));
  const worst = (what, unit, target, of) => ({ what, unit, target, value: Math.max(...pairs.map(of)) });
  const growth = (what, target, name) => worst(what, 'times', target, ({ short, long }) => long[name] / short[name]);
  return [
    worst('A warm step back, 100 million steps', 'ms', 1, ({ short }) => short.stepBack),
    growth('  with ten times the steps', 2, 'stepBack'),
    worst('A random seek, 100 million steps', 'ms', 50, ({ short }) => short.seek),
    growth('  with ten times the steps', 2, 'seek'),
    worst('Finding a rarely run method', '% of a full scan', 5, ({ short }) => (100 * short.rare) / short.scan),
    worst('  as the first search', '% of a full scan', undefined, ({ short }) => (100 * short.firstRare) / short.scan),
    worst('A full scan, 100 million steps', 'times the recording', 3, ({ short }) => short.scan / short.recording),
    worst('A full scan, 1 billion steps', 'times the recording', 3, ({ long }) => long.scan / long.recording),
    worst('trace profile, 1 billion steps', 'times the recording', 3, ({ long }) => long.profile),
    worst('trace step-back, 1 billion steps', 'times node -e 0', 6, ({ long }) => long.oneShot),
    growth('Peak memory, recording ten times the steps', 1.2, 'recordingMemory'),
    growth('Peak memory, replaying ten times the steps', 1.2, 'replayingMemory'),
  ];
}
