// A run makes hundreds of functions briefly hot. By default V8 then spends more time optimising them than they run, on
// the core that the store needs. But cached bytecode, Node's own too, is valid only under the flags that it was made
// with. So the flags change only once the store's thread is up or the program proves large, and change back before exit.
import { setFlagsFromString } from 'node:v8';

/** Each flag with its tuned and its default value. Later versions count in another way, and lack the second. */
const FLAGS = [
  ['max-inlined-bytecode-size-cumulative', 150, 920],
  ...(process.versions.v8.startsWith('11.') ? [['interrupt-budget', 250_000, 67_584]] : []),
];

let mayTune = false;

/** For the command line. The library leaves the flags of its host alone. */
export function allowTuning(): void {
  mayTune = true;
}

export function optimiseLessEagerly(): void {
  if (!mayTune) return;
  mayTune = false;
  for (const [name, tuned] of FLAGS) setFlagsFromString(`--${name}=${tuned}`);
  process.prependListener('exit', () => FLAGS.forEach(([name, , usual]) => setFlagsFromString(`--${name}=${usual}`)));
}
