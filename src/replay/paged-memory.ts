import { GUEST_BASE, MEMORY_SIZE, PAGE_COUNT, PAGE_SHIFT, PAGE_SIZE } from '../layout/address-space.js';
import { Memory, type Primitive, type Ref } from '../layout/memory.js';
import { ARRAY_DATA } from '../layout/objects.js';
import { free } from '../support/buffers.js';
import type { TraceReader } from '../trace/reader.js';
import { Access, PAGE_ACCESS, PAGE_DIRTY, type Register } from './core/engine-layout.js';

export interface AddressRange {
  readonly address: number;
  readonly length: number;
}

/** The first page of a range, and the one after its last. */
export function pagesOf({ address, length }: AddressRange): [first: number, end: number] {
  return [address >>> PAGE_SHIFT, (address + length + PAGE_SIZE - 1) >>> PAGE_SHIFT];
}

/**
 * Guest memory at the replay's position. Every store loads its page first, so a page that is still absent is as the
 * keyframe has it, however far replay has gone since. Read through the methods: `bytes` and `view` load nothing.
 */
export class PagedMemory extends Memory {
  private readonly access = this.bytes.subarray(PAGE_ACCESS, PAGE_ACCESS + PAGE_COUNT);
  private readonly dirty = this.bytes.subarray(PAGE_DIRTY, PAGE_DIRTY + PAGE_COUNT);
  private keyframe?: number;

  constructor(private readonly trace: TraceReader) {
    super();
  }

  get(register: Register): number {
    return this.view.getInt32(register, true);
  }

  set(register: Register, value: number): void {
    this.view.setInt32(register, value, true);
  }

  /** Goes to a keyframe, keeping the pages that are the same there. */
  restore(keyframe: number): void {
    const changed = this.keyframe === undefined ? [] : this.trace.changedPages(this.keyframe, keyframe);
    for (const page of [...changed, ...this.dirtyPages()]) this.access[page] = this.dirty[page] = Access.none;
    this.keyframe = keyframe;
  }

  loadPage(page: number): void {
    if (this.keyframe === undefined || page < GUEST_BASE >> PAGE_SHIFT || page >= PAGE_COUNT) {
      throw this.trace.damaged('it names an address outside the memory of the program');
    }
    const content = this.trace.page(this.keyframe, page);
    if (content) {
      this.bytes.set(content, page * PAGE_SIZE);
      free(content);
    } else this.bytes.fill(0, page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
    this.access[page] = Access.read;
  }

  /** Makes the next store to each page of a range leave the loop. */
  protect(range: AddressRange): void {
    const [first, end] = pagesOf(range);
    for (let page = first; page < end; page++) if (this.access[page] === Access.write) this.access[page] = Access.read;
  }

  /** The ascending numbers of all pages that may hold anything but zeros. */
  pageNumbers(): number[] {
    const stored = this.keyframe === undefined ? [] : this.trace.pageNumbers(this.keyframe);
    return [...new Set([...stored, ...this.dirtyPages()])].sort((a, b) => a - b);
  }

  /** A view, which is valid until the replay moves. */
  range(address: number, length: number): Buffer {
    this.load(address, length);
    return this.bytes.subarray(address, address + length);
  }

  override i32(address: number): number {
    this.load(address, 4);
    return super.i32(address);
  }

  override i64(address: number): bigint {
    this.load(address, 8);
    return super.i64(address);
  }

  override read(address: number, type: string): Primitive {
    this.load(address, 1);
    return super.read(address, type);
  }

  override readSlot(address: number, type: string): Primitive {
    this.load(address, type === 'J' || type === 'D' ? 8 : 4);
    return super.readSlot(address, type);
  }

  override objectId(object: Ref): number {
    this.load(object, 8);
    return super.objectId(object);
  }

  override stringContent(value: Ref, coder: number): string {
    this.load(value + ARRAY_DATA, this.arrayLength(value));
    return super.stringContent(value, coder);
  }

  private load(address: number, length: number): void {
    const end = Math.min(address + length, MEMORY_SIZE + 1);
    if (address < 0) this.loadPage(PAGE_COUNT);
    for (let page = address >> PAGE_SHIFT; page * PAGE_SIZE < end; page++) if (!this.access[page]) this.loadPage(page);
  }

  private dirtyPages(): number[] {
    const pages: number[] = [];
    for (let page = -1; (page = this.dirty.indexOf(1, page + 1)) >= 0;) pages.push(page);
    return pages;
  }
}
