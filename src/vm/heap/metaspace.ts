import { HEAP_END, MEMORY_SIZE, METASPACE_START, VM_GLOBALS } from '../../layout/address-space.js';
import { FREE_BLOCKS } from '../core/globals.js';
import { JavaError } from '../task.js';
import type { Vm } from '../vm.js';

/** Before each piece of native memory: the size of its block. */
const HEADER_SIZE = 8;
const SMALLEST_BLOCK = 16;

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

  /** `size` is a power of two. The content is arbitrary. */
  allocateBlock(size: number): number {
    const { memory, writer } = this.vm;
    const block = size < 2 ** 31 ? memory.i32(freeList(size)) : 0;
    if (block === 0) return this.allocate(size);
    writer.i32(freeList(size), memory.i32(block));
    return block;
  }

  freeBlock(block: number, size: number): void {
    const { memory, writer } = this.vm;
    writer.i32(block, memory.i32(freeList(size)));
    writer.i32(freeList(size), block);
  }

  /** Zeroed, so that no program can see what a stack once held there: the replayer's copy of that may differ. */
  malloc(size: number): number {
    const blockSize = Math.max(SMALLEST_BLOCK, 2 ** Math.ceil(Math.log2(size + HEADER_SIZE)));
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
}

function freeList(size: number): number {
  return VM_GLOBALS + FREE_BLOCKS + (31 - Math.clz32(size)) * 4;
}
