import type { Natives } from './native.js';

/** A function, because natives and the rest of the VM import each other. */
export function nativeTables(): Natives[] {
  return [
    // The language and the runtime

    // Reflection and method handles

    // The outside world
  ];
}
