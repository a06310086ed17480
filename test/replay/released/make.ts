// Records the sample of the present format: `npm run build && npx vite-node test/replay/released/make.ts`.
// Never run it for a format that has been released: that file stands for the traces that users have.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { bareSpec } from '../../../src/recorder/launch.js';
import { recordLaunch } from '../../../src/recorder/record.js';
import { SourceFinder } from '../../../src/recorder/sources.js';
import { FORMAT_VERSION } from '../../../src/trace/schema.js';

const here = (name: string): string => fileURLToPath(new URL(name, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'jvmtrace-'));
execFileSync('javac', ['-g', '-encoding', 'UTF-8', '-d', folder, here('Sample.java')]);
process.chdir(folder);

// Nothing of the machine goes in: no platform properties, and only relative paths.
const options = bareSpec({ method: 'run', args: ['600000'], chunkSteps: 700_000 });
const spec = { ...options, name: 'Sample', mainClass: 'Sample', classPath: ['.'], platform: {} };
const launch = { spec, sourcePath: [] };
const sources = new SourceFinder(launch, (name) => ({ name, path: name, text: readFileSync(here(name), 'utf8') }));
const { path } = await recordLaunch(launch, {}, { sources });

writeFileSync(here(`format-${FORMAT_VERSION}.trace.gz`), gzipSync(readFileSync(path), { level: 9 }));
process.chdir(tmpdir());
rmSync(folder, { recursive: true });
