// The boot cache. A run always starts from an image, even one that it has just made, so it cannot tell whether the
// cache was cold, warm, damaged or unwritable.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import { vmBuild } from '../../support/assets.js';
import { cacheFolder } from '../../support/files.js';
import type { RunSpec } from '../../trace/model.js';
import { saveImage } from './image.js';
import { propertiesAtBoot } from './properties.js';

/** Images of other JDKs, builds and options that are kept; each is a few megabytes. */
const MOST_IMAGES = 16;
const CHECKSUM_SIZE = 32;

let latest: { readonly path: string; readonly image: Buffer } | undefined;

export async function bootImage(spec: RunSpec): Promise<Buffer> {
  const key = sha256(JSON.stringify([vmBuild(), spec.jdk, propertiesAtBoot(spec)])).toString('hex', 0, 12);
  const folder = join(cacheFolder(), 'boot');
  const path = join(folder, `${key}.image`);
  if (latest?.path === path) return latest.image;
  let image = read(path);
  if (!image) {
    const vm = (await import('./boot.js')).bootJdk(spec);
    image = await saveImage(vm);
    vm.close();
    write(folder, path, image);
  }
  latest = { path, image };
  return image;
}

function sha256(data: string | Uint8Array): Buffer {
  return createHash('sha256').update(data).digest();
}

function read(path: string): Buffer | undefined {
  try {
    const file = readFileSync(path);
    const image = file.subarray(CHECKSUM_SIZE);
    return sha256(image).equals(file.subarray(0, CHECKSUM_SIZE)) ? image : undefined;
  } catch {
    return undefined;
  }
}

function write(folder: string, path: string, image: Buffer): void {
  const temporary = `${path}.${process.pid}-${threadId}`;
  try {
    mkdirSync(folder, { recursive: true });
    try {
      writeFileSync(temporary, Buffer.concat([sha256(image), image]));
      renameSync(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
    const files = readdirSync(folder).map((name) => ({ name, time: statSync(join(folder, name)).mtimeMs }));
    for (const { name } of files.sort((a, b) => b.time - a.time).slice(MOST_IMAGES))
      rmSync(join(folder, name), { force: true });
  } catch {
    // Without a cache, the next run boots again.
  }
}
