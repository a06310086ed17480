import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Replay } from '../../src/replay/replay.js';
import { marksIn } from '../../src/replay/search.js';
import { finish } from '../../src/replay/task.js';
import { recordHere } from '../replay/support.js';
import { ROOT } from '../support/folders.js';
import { compile } from '../support/java.js';

const SOURCE = readFileSync(join(ROOT, 'test/analysis/programs/Leads.java'), 'utf8').split('\n');

export async function recordLeads(): Promise<string> {
  return (await recordHere({ main: 'Leads', classPath: compile('test/analysis/programs'), chunkSteps: 2_000 })).path;
}

/** The number of the line of Leads.java that has this text. */
export function lineOf(text: string): number {
  return SOURCE.findIndex((line) => line.includes(text)) + 1;
}

/** Goes to the last step that a method of Leads runs. */
export function goToEndOf(replay: Replay, name: string): void {
  const method = replay.classes.named('Leads')[0].methods.find((each) => each.name === name)!;
  replay.seek(finish(replay.search.last({ marks: marksIn(method, 'all') }))!.step);
}
