import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { querySql } from '../../src/analysis/sql.js';
import { Replay } from '../../src/replay/replay.js';
import { recordTrace } from '../support/cli.js';
import { ROOT } from '../support/folders.js';
import { compile } from '../support/java.js';

const MANUAL = readFileSync(join(ROOT, 'docs/queries.md'), 'utf8');
const QUERIES = Array.from(MANUAL.matchAll(/^trace sql "(.*)"$/gm), ([, query]) => query.replaceAll('\\$', '$'));

let replay: Replay;

beforeAll(() => void (replay = Replay.open(recordTrace(['-cp', compile('test/analysis/programs'), 'Shop']))));

it.each(QUERIES)("the manual's query has an answer: %s", (query) => {
  const [first] = querySql(replay, query).rows;
  expect(first).not.toContain(null);
});
