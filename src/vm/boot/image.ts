// A booted VM as bytes: u32 length of the header, the header as JSON, and then the ranges of memory, the class files
// that the JDK does not have, and the packed base of a trace, in that order.
import type { Location } from '../../classpath/jimage.js';
import { readClass } from '../../classfile/reader.js';
import {
  GUEST_BASE,
  HEAP_BASE,
  HEAP_END,
  MEMORY_SIZE,
  METASPACE_START,
  SPAN_LIMIT,
  SPAN_TOP,
} from '../../layout/address-space.js';
import type { ClassLayout } from '../../layout/class-layout.js';
import { Memory } from '../../layout/memory.js';
import type { ReadInto } from '../../support/cache-shelf.js';
import { classEntry } from '../code/class-table.js';
import { methodEntry } from '../code/code.js';
import {
  CLASS_TABLE,
  CODE,
  CODE_TOP,
  DETAIL,
  ENGINE_BASE,
  METHOD_TABLE,
  PINNED,
  PINNED_TOP,
  REGISTERS_END,
  ROOT_SLOTS,
  ROOT_SLOTS_TOP,
  TYPE_CACHE,
  TYPE_CACHE_BITS,
  TYPE_CACHE_ENTRY_SIZE,
} from '../core/engine.js';
import { pagesOf, usedPageRanges } from '../journal.js';
import { Vm, type VmOptions } from '../vm.js';

interface Header {
  /** Start and end addresses. */
  readonly ranges: readonly (readonly [number, number])[];
  readonly layouts: readonly ClassLayout[];
  /** Class ids and lengths. */
  readonly generated: readonly (readonly [number, number])[];
  /** By class id: where the JDK has the others, which saves a run the search. */
  readonly locations: readonly (Location | null | undefined)[];
  readonly baseLength: number;
}

export type RestoreOptions = Pick<VmOptions, 'spec' | 'door'>;

export interface Restored {
  readonly vm: Vm;
  /** For `TraceSink.begin`. */
  readonly base: Uint8Array;
}

/** All memory that a VM expects to be as it left it, or else zero. */
export function stateRanges({ classes, memory }: Vm): Header['ranges'] {
  return [
    [ENGINE_BASE, REGISTERS_END],
    [TYPE_CACHE, TYPE_CACHE + (TYPE_CACHE_ENTRY_SIZE << TYPE_CACHE_BITS)],
    [CLASS_TABLE, classEntry(classes.nextId)],
    [METHOD_TABLE, methodEntry(classes.nextMethodId)],
    [ROOT_SLOTS, memory.i32(ROOT_SLOTS_TOP)],
    [PINNED, memory.i32(PINNED_TOP)],
    [CODE, memory.i32(CODE_TOP)],
    [GUEST_BASE, memory.i32(HEAP_END)],
    [memory.i32(METASPACE_START), MEMORY_SIZE],
  ];
}

export async function saveImage(vm: Vm): Promise<Buffer> {
  const { memory } = vm;
  eraseGarbage(vm);
  const ranges = stateRanges(vm);
  const loaded = vm.journal.classes.map(({ layout, bytes }) => ({ layout: { ...layout, step: 0 }, bytes }));
  const generated = loaded.flatMap(({ layout, bytes }) =>
    bytes && (layout.origin !== 'jdk' || !vm.spec.jdk) ? [{ id: layout.id, bytes }] : [],
  );
  const locations = [];
  for (const { layout, bytes } of loaded) {
    if (bytes && layout.origin === 'jdk' && vm.spec.jdk)
      locations[layout.id] = vm.image.locateClass(layout.name)?.location;
  }
  const pages = usedPageRanges(vm).flatMap(([first, end]) =>
    Array.from({ length: end - first }, (_, index) => first + index),
  );
  const { packBase } = await import('../../trace/base.js');
  const base = packBase(pagesOf(vm, pages), loaded);
  const header: Header = {
    locations,
    ranges,
    layouts: loaded.map(({ layout }) => layout),
    generated: generated.map(({ id, bytes }) => [id, bytes.length]),
    baseLength: base.length,
  };
  const json = Buffer.from(JSON.stringify(header));
  return Buffer.concat([
    new Uint8Array(Uint32Array.of(json.length).buffer),
    json,
    ...ranges.map(([start, end]) => memory.bytes.subarray(start, end)),
    ...generated.map(({ bytes }) => bytes),
    base,
  ]);
}

/** Zeros take no room in a trace. */
function eraseGarbage({ allocator, core, memory }: Vm): void {
  allocator.collect(false);
  const heapEnd = memory.i32(HEAP_END);
  for (let start, end = HEAP_BASE; (start = core.nextGap(end, heapEnd, 1)) !== 0;) {
    end = memory.i32(DETAIL);
    memory.bytes.fill(0, start, end);
  }
  for (const global of [SPAN_TOP, SPAN_LIMIT]) memory.view.setInt32(global, heapEnd, true);
}

export function restoreImage(readInto: ReadInto, options: RestoreOptions): Restored {
  const take = (length: number): Buffer => {
    const part = Buffer.allocUnsafe(length);
    readInto(part);
    return part;
  };
  const header = JSON.parse(take(take(4).readUInt32LE()).toString()) as Header;
  const memory = new Memory();
  for (const [start, end] of header.ranges) readInto(memory.bytes.subarray(start, end));
  const generated = new Map(header.generated.map(([id, length]) => [id, take(length)]));

  const bytes = (id: number): Uint8Array => {
    const location = header.locations[id];
    const found = location ? vm.image.content(location) : generated.get(id);
    if (!found) throw new Error(`The boot image lacks ${vm.classes.byId(id).name}`);
    return found;
  };
  const vm: Vm = new Vm({ ...options, memory, saved: { layouts: header.layouts, file: (id) => readClass(bytes(id)) } });
  return { vm, base: take(header.baseLength) };
}
