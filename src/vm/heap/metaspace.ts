import { HEAP_END, MEMORY_SIZE, METASPACE_START, VM_GLOBALS } from '../../layout/address-space.js';
import { FREE_BLOCKS } from '../core/globals.js';
import { JavaError } from '../task.js';
import type { Vm } from '../vm.js';

/** Before each piece of native memory: the size of its block. */
const HEADER_SIZE = 8;
const SMALLEST_BLOCK = 16;
/** Smaller blocks have a free list for each power of two. Others share one, in order of address, and split and merge. */
const LARGE_BLOCK = 1 << 16;
const LARGE_BLOCK_UNIT = 1 << 12;
/** In a free block, after the address of the next. */
const FREE_SIZE = 4;

/** Guest memory that the collector does not own. All of the allocator's state is in guest memory too. */
export class Metaspace {
  constructor(private readonly vm: Vm) {}

  get usedBytes(): number {
    return MEMORY_SIZE - this.vm.memory.i32(METASPACE_START);
  }

  /** Zeroed, 8-aligned and never freed. */
  allocate(size: number): number {
    const { memory, writer } = this.vm;
    const address = memory.i32(METASPACE_START) - Math.ceil(size / 8) * 8;
    if (address < memory.i32(HEAP_END)) throw new JavaError('OutOfMemoryError', `Unable to allocate ${size} bytes`);
    writer.i32(METASPACE_START, address);
    return address;
  }

  /** `size` is a power of two, or a large one's multiple of its unit. The content is arbitrary. */
  allocateBlock(size: number): number {
    const { memory, writer } = this.vm;
    if (size >= LARGE_BLOCK) return this.takeLarge(size) ?? this.allocate(size);
    const block = memory.i32(freeList(size));
    if (block === 0) return this.allocate(size);
    writer.i32(freeList(size), memory.i32(block));
    return block;
  }

  freeBlock(block: number, size: number): void {
    const { memory, writer } = this.vm;
    if (size >= LARGE_BLOCK) return this.freeLarge(block, size);
    writer.i32(block, memory.i32(freeList(size)));
    writer.i32(freeList(size), block);
  }

  /** Zeroed, so that no program can see what a stack once held there: the replayer's copy of that may differ. */
  malloc(size: number): number {
    const blockSize = blockSizeFor(size + HEADER_SIZE);
    const start = this.vm.memory.i32(METASPACE_START);
    const block = this.allocateBlock(blockSize);
    this.vm.writer.i32(block, blockSize);
    if (block >= start) this.vm.writer.fill(block + HEADER_SIZE, size, 0);
    return block + HEADER_SIZE;
  }

  /** The bytes that may be used at an address from `malloc`. */
  capacity(address: number): number {
    return this.vm.memory.i32(address - HEADER_SIZE) - HEADER_SIZE;
  }

  free(address: number): void {
    if (address !== 0) this.freeBlock(address - HEADER_SIZE, this.capacity(address) + HEADER_SIZE);
  }

  /** The end of the first free block that is large enough. */
  private takeLarge(size: number): number | undefined {
    const { memory, writer } = this.vm;
    for (let link = freeList(LARGE_BLOCK), block; (block = memory.i32(link)) !== 0; link = block) {
      const rest = memory.i32(block + FREE_SIZE) - size;
      if (rest < 0) continue;
      if (rest === 0) writer.i32(link, memory.i32(block));
      else writer.i32(block + FREE_SIZE, rest);
      return block + rest;
    }
    return undefined;
  }

  private freeLarge(block: number, size: number): void {
    const { memory, writer } = this.vm;
    const head = freeList(LARGE_BLOCK);
    let [previous, next] = [head, memory.i32(head)];
    while (next !== 0 && next < block) [previous, next] = [next, memory.i32(next)];
    let end = block + size;
    if (next === end) [end, next] = [end + memory.i32(next + FREE_SIZE), memory.i32(next)];
    const start = previous !== head && previous + memory.i32(previous + FREE_SIZE) === block ? previous : block;
    if (start === block) writer.i32(previous, block);
    writer.i32(start, next);
    writer.i32(start + FREE_SIZE, end - start);
  }
}

function blockSizeFor(size: number): number {
  if (size > LARGE_BLOCK) return Math.ceil(size / LARGE_BLOCK_UNIT) * LARGE_BLOCK_UNIT;
  return Math.max(SMALLEST_BLOCK, 2 ** Math.ceil(Math.log2(size)));
}

function freeList(size: number): number {
  return VM_GLOBALS + FREE_BLOCKS + (31 - Math.clz32(size)) * 4;
}
