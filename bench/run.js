// `npm run bench`. docs/performance.md says what the figures mean.
import { cpus } from 'node:os';
import { Argument, Command } from 'commander';
import { compare } from './compare.js';
import { check, writeBaseline } from './guard.js';
import { java, run } from './measure.js';
import { applications, workloads } from './programs.js';
import { replay } from './replay.js';
import { printFigures } from './report.js';
import { startUp } from './start-up.js';

const PARTS = { workloads, applications, 'start-up': startUp, compare, replay };

async function measure(names, options) {
  const [jdk] = run(java('--version')).stdout.split('\n');
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}, ${jdk}`);
  const figures = [];
  for (const name of names) figures.push(...(await PARTS[name](options)));
  printFigures(figures);
}

await new Command('npm run bench --')
  .addArgument(new Argument('[parts...]', 'what to measure; by default, all').choices(Object.keys(PARTS)))
  .option('--runs <n>', 'how many runs each median is of', Number, 5)
  .option('--scale <factor>', 'make the workloads longer or shorter', Number, 1)
  .option('--check', 'only compare dispatch speed with bench/baseline.json, and fail if it is slower')
  .option('--write-baseline', 'only measure bench/baseline.json again')
  .action(async (names, options) => {
    if (options.writeBaseline) writeBaseline();
    else if (options.check) process.exitCode = check() ? 0 : 1;
    else await measure(names.length > 0 ? names : Object.keys(PARTS), options);
  })
  .parseAsync();
