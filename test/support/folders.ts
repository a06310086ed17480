import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inject } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Outlives a test run. Everything in it is keyed by content. */
export const TEST_CACHE = join(tmpdir(), `jvmtrace-tests-${process.getuid?.() ?? 0}`);

/** Contents by relative path. */
export type Files = Readonly<Record<string, string | Uint8Array>>;

export function writeFiles(folder: string, files: Files): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** A new folder, removed when the test run ends. */
export function tempFolder(files: Files = {}): string {
  const folder = mkdtempSync(join(inject('scratch'), 't'));
  writeFiles(folder, files);
  return folder;
}

/** A folder that `fill` made once for this key, in whichever test process came first. Do not write to it. */
export function cachedFolder(key: unknown, fill: (folder: string) => void): string {
  const folder = join(TEST_CACHE, createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 24));
  if (existsSync(folder)) return folder;
  mkdirSync(TEST_CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!existsSync(folder)) throw error;
  }
  return folder;
}
