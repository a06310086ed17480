import { fileNatives } from './java-io/file.js';
import { streamNatives } from './java-io/streams.js';
import { zipNatives } from './java-util/zip.js';
import type { Natives } from './native.js';
import { fileSystemNatives } from './sun-nio/file-system.js';

/** The natives that deal with the world outside the VM. */
export function worldNatives(): Natives[] {
  return [streamNatives, fileNatives, fileSystemNatives, zipNatives];
}
