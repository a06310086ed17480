import { Effect } from '../../trace/records';
import { Damage, Register } from './engine-layout';
import { damaged, slideEffects, wrote } from './host.as';
import { isWatched, makeReadable } from './pages.as';
import { get, set } from './registers.as';
import { logRange } from './undo.as';

let reported = false;

export function reportWrite(address: u32, length: u32, source: u32): void {
  wrote(address, length, source);
  reported = true;
}

/** Whether a write was reported since this was last asked. */
export function takeReported(): bool {
  const answer = reported;
  reported = false;
  return answer;
}

function available(): u32 {
  return get(Register.effectsEnd) - get(Register.effects);
}

/** Consumes a few bytes of the effects stream, and returns their address. */
export function takeEffectBytes(length: u32): u32 {
  if (available() < length) {
    slideEffects();
    if (available() < length) damaged(Damage.effects);
  }
  const start = get(Register.effects);
  set(Register.effects, start + length);
  return start;
}

function takeWord(): u32 {
  return load<u32>(takeEffectBytes(4));
}

function copyBytes(address: u32, length: u32): void {
  while (length > 0) {
    const part = min(length, max(available(), 1));
    memory.copy(address, takeEffectBytes(part), part);
    address += part;
    length -= part;
  }
}

/** Applies the next list of the effects stream. */
export function applyEffects(): void {
  while (true) {
    const tag = i32(load<u8>(takeEffectBytes(1)));
    if (tag == Effect.end) return;
    const address = takeWord();
    const isStore = tag == Effect.store1 || tag == Effect.store2 || tag == Effect.store4 || tag == Effect.store8;
    const length = isStore ? u32(tag) : takeWord();
    const source = tag == Effect.copy ? takeWord() : 0;
    if (tag == Effect.copy && length > 0) makeReadable(source, length);
    if (length > 0) logRange(address, length, true);

    if (tag == Effect.store1) store<u8>(address, load<u8>(takeEffectBytes(1)));
    else if (tag == Effect.store2) store<u16>(address, load<u16>(takeEffectBytes(2)));
    else if (tag == Effect.store4) store<u32>(address, takeWord());
    else if (tag == Effect.store8) store<u64>(address, load<u64>(takeEffectBytes(8)));
    else if (tag == Effect.copy) memory.copy(address, source, length);
    else if (tag == Effect.fill) memory.fill(address, load<u8>(takeEffectBytes(1)), length);
    else if (tag == Effect.bytes) copyBytes(address, length);
    else damaged(Damage.effects);

    if (length > 0 && (get(Register.watchEffects) || isWatched(address, length))) reportWrite(address, length, source);
  }
}
