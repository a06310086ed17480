import { readlinkSync } from 'node:fs';
import type { Vm } from '../../vm.js';
import type { Natives } from '../native.js';

function systemZone(): string | null {
  const { TZ } = process.env;
  if (TZ) return TZ.replace(/^:?(posix\/)?/, '');
  try {
    const [, name] = readlinkSync('/etc/localtime').split('zoneinfo/');
    if (name) return name.replace(/^posix\//, '');
  } catch {
    // It is a copy, or missing. ICU, which is slow to start, can tell by its content.
  }
  return new Intl.DateTimeFormat().resolvedOptions().timeZone ?? null;
}

/** For a zone that Java does not know by name. */
function offsetZone(): string {
  const minutes = -new Date().getTimezoneOffset();
  const digits = [Math.abs(minutes) / 60, Math.abs(minutes) % 60].map((part) =>
    String(Math.floor(part)).padStart(2, '0'),
  );
  return minutes === 0 ? 'GMT' : `GMT${minutes < 0 ? '-' : '+'}${digits.join(':')}`;
}

export const timeZoneNatives: Natives = {
  'java/util/TimeZone': {
    getSystemTimeZoneID: (vm: Vm) => vm.strings.createOrNull(vm.door.ask('timezone', systemZone)),
    getSystemGMTOffsetID: (vm: Vm) => vm.strings.create(vm.door.ask('timezone offset', offsetZone)),
  },
};
