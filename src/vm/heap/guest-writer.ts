import { PAGE_SHIFT } from '../../layout/address-space.js';
import type { Memory, Primitive } from '../../layout/memory.js';
import { Effect } from '../../trace/records.js';
import { DIRTY_PAGES, EFFECTS, EFFECTS_END, EFFECTS_TOP } from '../core/engine.js';

/** The longest entry but for `bytes`, with room to spare for the core's intrinsics. */
const ENTRY_ROOM = 256;

/** The host's only way to change guest memory: every write is also an effect in the trace. */
export class GuestWriter {
  /** Whether there are effects that no list has been ended for. */
  isOpen = false;
  /** Of the effects that were written here, and not by the core. */
  hostSize = 0;
  private readonly view: DataView;
  private readonly bytes: Buffer;
  private spilled: Uint8Array[] = [];
  private spilledSize = 0;

  constructor(memory: Memory) {
    this.view = memory.view;
    this.bytes = memory.bytes;
    this.view.setInt32(EFFECTS_TOP, EFFECTS, true);
  }

  /** Of all the chunk's effects so far. */
  get size(): number {
    return this.spilledSize + this.view.getInt32(EFFECTS_TOP, true) - EFFECTS;
  }

  i32(address: number, value: number): void {
    this.view.setInt32(address, value, true);
    this.view.setInt32(this.entry(Effect.store4, address, 4, 4), value, true);
  }

  i64(address: number, value: bigint): void {
    this.view.setBigInt64(address, value, true);
    this.stored(address, 8);
  }

  /** Writes a field or an array element, by the first letter of its descriptor. */
  value(address: number, type: string, value: Primitive): void {
    switch (type) {
      case 'Z':
      case 'B':
        this.view.setInt8(address, Number(value));
        return this.stored(address, 1);
      case 'C':
      case 'S':
        this.view.setInt16(address, Number(value), true);
        return this.stored(address, 2);
      default:
        return this.slot(address, type, value);
    }
  }

  /** Writes a local or an operand. */
  slot(address: number, type: string, value: Primitive): void {
    this.stored(address, putSlot(this.view, address, type, value));
  }

  write(address: number, source: Uint8Array): void {
    this.bytes.set(source, address);
    this.changed(address, source.length);
  }

  /** Records bytes that were just put straight into memory. */
  changed(address: number, length: number): void {
    if (length === 0) return;
    this.view.setInt32(this.entry(Effect.bytes, address, length, 4), length, true);
    this.hostSize += length;
    this.append(address, length);
  }

  copy(address: number, source: number, length: number): void {
    if (length === 0) return;
    this.bytes.copyWithin(address, source, source + length);
    const at = this.entry(Effect.copy, address, length, 8);
    this.view.setInt32(at, length, true);
    this.view.setInt32(at + 4, source, true);
  }

  fill(address: number, length: number, value: number): void {
    if (length === 0) return;
    this.bytes.fill(value & 0xff, address, address + length);
    const at = this.entry(Effect.fill, address, length, 5);
    this.view.setInt32(at, length, true);
    this.view.setInt8(at + 4, value);
  }

  /** Ends the list. A leaf call's result follows it, from `resultAddress`. */
  end(resultAddress = 0, resultSize = 0): void {
    const at = this.reserve(1 + resultSize);
    this.bytes[at] = Effect.end;
    for (let index = 0; index < resultSize; index++) this.bytes[at + 1 + index] = this.bytes[resultAddress + index];
    this.isOpen = false;
  }

  /** Marks pages for the next keyframe. */
  touch(address: number, length: number): void {
    const last = (address + length - 1) >> PAGE_SHIFT;
    for (let page = address >> PAGE_SHIFT; page <= last; page++) this.bytes[DIRTY_PAGES + page] = 1;
  }

  /** Empties the core's buffer. */
  spill(): void {
    this.keep(EFFECTS, this.view.getInt32(EFFECTS_TOP, true) - EFFECTS);
    this.view.setInt32(EFFECTS_TOP, EFFECTS, true);
  }

  /** All effects since the last call. The next write may change them. */
  take(): Uint8Array {
    const latest = this.bytes.subarray(EFFECTS, this.view.getInt32(EFFECTS_TOP, true));
    const effects = this.spilled.length > 0 ? Buffer.concat([...this.spilled, latest]) : latest;
    this.discard();
    return effects;
  }

  discard(): void {
    this.view.setInt32(EFFECTS_TOP, EFFECTS, true);
    this.spilled = [];
    this.spilledSize = 0;
    this.hostSize = 0;
  }

  private stored(address: number, size: number): void {
    const at = this.entry(size, address, size, size);
    for (let index = 0; index < size; index++) this.bytes[at + index] = this.bytes[address + index];
  }

  /** Starts an entry that changes `length` bytes, and gives the place for the rest of its operands. */
  private entry(tag: Effect, address: number, length: number, operandsSize: number): number {
    const at = this.reserve(5 + operandsSize);
    this.bytes[at] = tag;
    this.view.setInt32(at + 1, address, true);
    this.touch(address, length);
    this.isOpen = true;
    this.hostSize += 5 + operandsSize;
    return at + 5;
  }

  private reserve(size: number): number {
    if (this.view.getInt32(EFFECTS_TOP, true) + size > EFFECTS_END - ENTRY_ROOM) this.spill();
    const at = this.view.getInt32(EFFECTS_TOP, true);
    this.view.setInt32(EFFECTS_TOP, at + size, true);
    return at;
  }

  private append(address: number, length: number): void {
    if (length < (EFFECTS_END - EFFECTS) / 2) {
      this.bytes.copyWithin(this.reserve(length), address, address + length);
    } else {
      this.spill();
      this.keep(address, length);
    }
  }

  private keep(address: number, length: number): void {
    this.spilled.push(new Uint8Array(this.bytes.subarray(address, address + length)));
    this.spilledSize += length;
  }
}

/** Stores a value as a stack slot holds it, unrecorded, and gives its size. */
export function putSlot(view: DataView, address: number, type: string, value: Primitive): number {
  if (type === 'J') view.setBigInt64(address, BigInt(value), true);
  else if (type === 'D') view.setFloat64(address, Number(value), true);
  else if (type === 'F') view.setFloat32(address, Number(value), true);
  else view.setInt32(address, Number(value), true);
  return type === 'J' || type === 'D' ? 8 : 4;
}
