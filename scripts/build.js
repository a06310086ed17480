// Builds dist/: the WebAssembly cores from AssemblyScript, and then the JavaScript.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle } from './bundle.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const CORES = { vm: 'src/vm/core', replay: 'src/replay/core' };

function hashOf(folders, files = []) {
  const hash = createHash('sha256');
  for (const file of files) hash.update(readFileSync(file));
  for (const folder of folders) {
    const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'));
    for (const name of names.sort()) hash.update(readFileSync(join(folder, name)));
  }
  return hash.digest('hex').slice(0, 16);
}

/** AssemblyScript takes no keyword as the name of an enum's member, and three opcodes are named so. */
function readCoreSource(name, folder) {
  const path = join(folder, name);
  if (!existsSync(path)) return null;
  return readFileSync(path, 'utf8').replace(/(\bOp\.|^ {2}(?=\w+ = \d+,$))(return|new|instanceof)\b/gm, '$1$2_');
}

async function buildCore(name, folder) {
  const stamp = `dist/${name}.wasm.source`;
  const source = hashOf([folder, 'src/layout'], ['src/trace/records.ts', 'src/classfile/op.ts']);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === source) return;
  const { default: asc } = await import('assemblyscript/asc');
  const flags = '-O3 --noAssert --runtime stub --importMemory --noExportMemory --enable simd --use abort=';
  const entry = `${folder}/index.as.ts`;
  // The VM's table holds the methods that it compiles.
  const table = name === 'vm' ? ['--importTable'] : [];
  const { error } = await asc.main([entry, '-o', `dist/${name}.wasm`, ...flags.split(' '), ...table], {
    stderr: process.stderr,
    readFile: readCoreSource,
  });
  if (error) throw error;
  writeFileSync(stamp, source);
}

mkdirSync('dist', { recursive: true });
for (const [name, folder] of Object.entries(CORES)) await buildCore(name, folder);

// Boot images and re-runs are valid only for the code that made them.
writeFileSync('dist/build-id', hashOf(['src/classfile', 'src/layout', 'src/trace', 'src/vm']));

await bundle();
