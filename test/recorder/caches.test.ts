import { copyFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { TABLES } from '../../src/trace/schema.js';
import { Sqlite } from '../../src/trace/sqlite.js';
import { recordTrace, trace } from '../support/cli.js';
import { tempFolder } from '../support/folders.js';
import { compile } from '../support/java.js';
import { program, summaryOf } from './support.js';

const cwd = tempFolder();

/** Of every row but the header, which has the time of recording. */
function checksums(cache: string): unknown {
  const args = ['--seed', '1', '--clock', '2024-01-01', ...program('Counter', 'threads')];
  const path = recordTrace(args, { cwd, env: { JVMTRACE_CACHE: cache } });
  const db = new Sqlite(path, { readonly: true });
  const rows = TABLES.map((table) => db.prepare(`SELECT id, hex(checksum) FROM ${table}`).raw().all());
  db.close();
  return [summaryOf(path), rows.flat().slice(1)];
}

it('a trace is the same from a cold, warm, damaged or unwritable cache', () => {
  const cache = tempFolder();
  const cold = checksums(cache);
  const files = readdirSync(cache).flatMap((shelf) => readdirSync(join(cache, shelf)).map((name) => join(shelf, name)));
  const image = join(
    cache,
    files.find((file) => file.startsWith('boot'))!,
  );
  const intact = readFileSync(image);
  expect(checksums(cache)).toEqual(cold);

  for (const file of files) {
    const bytes = readFileSync(join(cache, file));
    bytes[bytes.length >> 1] ^= 1;
    writeFileSync(join(cache, file), bytes);
  }
  expect(checksums(cache)).toEqual(cold);
  expect(readFileSync(image).equals(intact)).toBe(true);

  expect(checksums(join(tempFolder({ file: '' }), 'file'))).toEqual(cold);
});

it('a class that once verified gives the same trace, and fails when a class that it relies on changes', () => {
  const others = Array.from({ length: 20 }, (_, index) => `C${index}`);
  const source = (parent: string, body: string) => ({
    'Main.java': `class Main { static void take(Base base) {} public static void main(String[] args) { ${body} } }
      class Base {} class Middle extends ${parent} {} class Leaf extends Middle {}
      ${others.map((name) => `class ${name} extends Base {}`).join(' ')}`,
  });
  const folder = tempFolder();
  cpSync(compile(source('Base', ['Leaf', ...others].map((name) => `take(new ${name}());`).join(''))), folder, {
    recursive: true,
  });
  const options = { cwd: folder, env: { JVMTRACE_CACHE: tempFolder() } };
  const digest = () => summaryOf(recordTrace(['--clock', '2024-01-01', 'Main'], options));

  const cold = digest();
  expect(readdirSync(join(options.env.JVMTRACE_CACHE, 'checks'))).toHaveLength(1);
  expect(digest()).toEqual(cold);
  copyFileSync(join(compile(source('Object', '')), 'Middle.class'), join(folder, 'Middle.class'));
  expect(trace(['run', 'Main'], options).stderr).toContain('VerifyError: Bad type on operand stack');
});
