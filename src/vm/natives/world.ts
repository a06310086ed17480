import { consoleNatives } from './java-io/console.js';
import { fileNatives } from './java-io/file.js';
import { streamNatives } from './java-io/streams.js';
import { processNatives } from './java-lang/process.js';
import { networkNatives } from './java-net/network.js';
import { preferencesNatives } from './java-util/preferences.js';
import { timeZoneNatives } from './java-util/time-zone.js';
import { zipNatives } from './java-util/zip.js';
import { jimageNatives } from './jdk-internal/jimage.js';
import type { Natives } from './native.js';
import { managementNatives } from './sun-management/runtime.js';
import { threadManagementNatives } from './sun-management/threads.js';
import { channelNatives } from './sun-nio/channels.js';
import { fileSystemNatives } from './sun-nio/file-system.js';

/** The natives that deal with the world outside the VM. */
export function worldNatives(): Natives[] {
  return [
    streamNatives,
    fileNatives,
    consoleNatives,
    fileSystemNatives,
    channelNatives,
    zipNatives,
    timeZoneNatives,
    preferencesNatives,
    processNatives,
    networkNatives,
    jimageNatives,
    managementNatives,
    threadManagementNatives,
  ];
}
