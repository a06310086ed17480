import { VM_GLOBALS } from '../../layout/address-space.js';
import type { Ref } from '../../layout/memory.js';
import { STRING_TABLE, STRING_TABLE_CAPACITY, STRING_TABLE_COUNT } from '../core/globals.js';
import type { Vm } from '../vm.js';
import { nonNull } from './heap.js';

const LATIN1 = 0;
const UTF16 = 1;

/** Enough for the boot's strings and packages at half load. */
const FIRST_CAPACITY = 1 << 14;
const ENTRY_SIZE = 16;
const ENTRY_HASH = 0;
const ENTRY_SCOPE = 4;
const ENTRY_KEY = 8;
const ENTRY_VALUE = 12;

/** The table's scopes. An object's address is 8-aligned, which leaves room to tell them apart. */
export const Scope = {
  interned: 0,
  /** From a package's internal name to its java.lang.Module. */
  packagesOf: (loader: Ref): number => loader + 1,
  /** From a name to the id of the class that the loader got from another. */
  initiatedBy: (loader: Ref): number => loader + 2,
  /** A set, of each package together with whom the module exports it to. */
  exportsOf: (module: Ref): number => module + 3,
};

/**
 * Java strings, and a hash table from scope and text to an int. The table is in guest memory, so a VM that starts from
 * an image has it with no work.
 */
export class Strings {
  /** Interned by the program alone. */
  private readonly collectable = new Set<Ref>();

  constructor(private readonly vm: Vm) {}

  create(text: string): Ref {
    const { classes, heap } = this.vm;
    const coder = /^[\0-\xff]*$/.test(text) ? LATIN1 : UTF16;
    const value = heap.newBytes(Buffer.from(text, coder === LATIN1 ? 'latin1' : 'utf16le'));
    const string = heap.newObject(classes.boot('java/lang/String'));
    heap.set(string, 'value', value);
    if (coder !== LATIN1) heap.set(string, 'coder', coder);
    return string;
  }

  createOrNull(text: string | null | undefined): Ref {
    return typeof text === 'string' ? this.create(text) : 0;
  }

  createArray(texts: readonly (string | null | undefined)[]): Ref {
    const strings = texts.map((text) => this.createOrNull(text));
    return this.vm.heap.newArrayOf('java/lang/String', strings);
  }

  /** Throws NullPointerException for null. */
  text(string: Ref): string {
    const { heap, memory } = this.vm;
    return memory.stringContent(heap.get(nonNull(string), 'value'), heap.get(string, 'coder'));
  }

  textOrUndefined(string: Ref): string | undefined {
    return string === 0 ? undefined : this.text(string);
  }

  /** The one string with this text, which then lasts for the rest of the run. */
  intern(text: string): Ref {
    const known = this.lookUp(Scope.interned, text);
    if (known !== 0) return this.collectable.delete(known) ? this.vm.heap.pin(known) : known;
    const string = this.vm.heap.pin(this.create(text));
    this.insert(Scope.interned, text, string, string);
    return string;
  }

  /** `String.intern`. The string becomes the one with its text if there is none yet, for as long as it is reachable. */
  internWeakly(string: Ref): Ref {
    const text = this.text(string);
    const known = this.lookUp(Scope.interned, text);
    if (known !== 0) return known;
    // An image has only guest memory.
    if (this.vm.isBooting) this.vm.heap.pin(string);
    else this.collectable.add(string);
    this.insert(Scope.interned, text, string, string);
    return string;
  }

  /** After marking, while the dead can still be read. */
  forgetUnmarked(): void {
    for (const string of this.collectable) {
      if (this.vm.core.isMarked(string)) continue;
      this.collectable.delete(string);
      const text = this.text(string);
      this.remove(this.entryFor(Scope.interned, text, hashOf(Scope.interned, text)));
    }
  }

  /** 0 if there is no such entry. */
  lookUp(scope: number, text: string): number {
    const { memory } = this.vm;
    if (memory.i32(VM_GLOBALS + STRING_TABLE) === 0) return 0;
    return memory.i32(this.entryFor(scope, text, hashOf(scope, text)) + ENTRY_VALUE);
  }

  /** Adds an entry that is not there yet. */
  enter(scope: number, text: string, value: number): void {
    this.insert(scope, text, this.intern(text), value);
  }

  private insert(scope: number, text: string, key: Ref, value: number): void {
    const { memory, writer } = this.vm;
    const count = memory.i32(VM_GLOBALS + STRING_TABLE_COUNT) + 1;
    if (count * 2 > memory.i32(VM_GLOBALS + STRING_TABLE_CAPACITY)) this.grow();
    writer.i32(VM_GLOBALS + STRING_TABLE_COUNT, count);
    const hash = hashOf(scope, text);
    const entry = this.entryFor(scope, text, hash);
    writer.i32(entry + ENTRY_HASH, hash);
    if (scope !== 0) writer.i32(entry + ENTRY_SCOPE, scope);
    writer.i32(entry + ENTRY_KEY, key);
    writer.i32(entry + ENTRY_VALUE, value);
  }

  /** Moves back the entries whose search went past this one. */
  private remove(entry: number): void {
    const { memory, writer } = this.vm;
    const table = memory.i32(VM_GLOBALS + STRING_TABLE);
    const mask = memory.i32(VM_GLOBALS + STRING_TABLE_CAPACITY) - 1;
    const at = (index: number): number => table + (index & mask) * ENTRY_SIZE;
    let hole = (entry - table) / ENTRY_SIZE;
    for (let index = hole + 1; memory.i32(at(index) + ENTRY_KEY) !== 0; index++) {
      if (((index - memory.i32(at(index) + ENTRY_HASH)) & mask) < index - hole) continue;
      writer.copy(at(hole), at(index), ENTRY_SIZE);
      hole = index;
    }
    writer.fill(at(hole), ENTRY_SIZE, 0);
    writer.i32(VM_GLOBALS + STRING_TABLE_COUNT, memory.i32(VM_GLOBALS + STRING_TABLE_COUNT) - 1);
  }

  /** The entry that has the key, or the empty one where it belongs. With no text, the first empty one. */
  private entryFor(scope: number, text: string | undefined, hash: number): number {
    const { memory } = this.vm;
    const table = memory.i32(VM_GLOBALS + STRING_TABLE);
    const mask = memory.i32(VM_GLOBALS + STRING_TABLE_CAPACITY) - 1;
    for (let index = hash; ; index++) {
      const entry = table + (index & mask) * ENTRY_SIZE;
      const key = memory.i32(entry + ENTRY_KEY);
      if (key === 0) return entry;
      const isLikely = memory.i32(entry + ENTRY_HASH) === hash && memory.i32(entry + ENTRY_SCOPE) === scope;
      if (isLikely && this.text(key) === text) return entry;
    }
  }

  private grow(): void {
    const { memory, metaspace, writer } = this.vm;
    const old = memory.i32(VM_GLOBALS + STRING_TABLE);
    const oldCapacity = memory.i32(VM_GLOBALS + STRING_TABLE_CAPACITY);
    const capacity = Math.max(FIRST_CAPACITY, oldCapacity * 2);
    const table = metaspace.allocate(capacity * ENTRY_SIZE);
    writer.i32(VM_GLOBALS + STRING_TABLE, table);
    writer.i32(VM_GLOBALS + STRING_TABLE_CAPACITY, capacity);
    for (let entry = old; entry < old + oldCapacity * ENTRY_SIZE; entry += ENTRY_SIZE) {
      if (memory.i32(entry + ENTRY_KEY) === 0) continue;
      memory.bytes.copyWithin(this.entryFor(0, undefined, memory.i32(entry + ENTRY_HASH)), entry, entry + ENTRY_SIZE);
    }
    writer.changed(table, capacity * ENTRY_SIZE);
  }
}

/** FNV-1a, cut to 24 bits, which compress better and are enough for any table that fits in memory. */
function hashOf(scope: number, text: string): number {
  let hash = 0x811c9dc5 ^ scope;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash ^ (hash >>> 24)) & 0xffffff;
}
