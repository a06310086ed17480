import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

// Tests import this file from src/, where the built files are not beside it.
const DIST = new URL(import.meta.url.endsWith('.ts') ? '../../dist/' : './', import.meta.url);

/** The path of a file that the build puts in dist/. */
export function assetPath(name: string): string {
  return fileURLToPath(new URL(name, DIST));
}

/** Names the code that decides what a run does. */
export function vmBuild(): string {
  return readFileSync(assetPath('build-id'), 'utf8');
}

const cores = new Map<string, WebAssembly.Module>();

export function loadCore(name: 'vm' | 'replay'): WebAssembly.Module {
  let core = cores.get(name);
  if (!core) cores.set(name, (core = new WebAssembly.Module(readFileSync(assetPath(`${name}.wasm`)))));
  return core;
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(assetPath('../package.json'), 'utf8')) as { version: string }).version;
}
