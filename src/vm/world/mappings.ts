// A mapped file is a copy in guest memory. To pass for the real thing, the copy's changes are written back before the
// program reads that part of the file another way, and on force, unmap and exit; and writes to the file are copied in.
import type { Vm } from '../vm.js';
import type { DiskFile } from './disk-file.js';
import { succeeds } from './errno.js';

export const MAPPING_ALIGNMENT = 4096;

/** Changes are looked for, and written back, in pieces of this size. */
const BLOCK = 1 << 16;
const READ_BLOCK = 1 << 24;

export enum MapMode {
  readOnly,
  readWrite,
  private,
}

interface Mapping {
  readonly file: DiskFile;
  readonly mode: MapMode;
  readonly position: number;
  readonly length: number;
  readonly address: number;
  readonly allocation: number;
  /** What the file holds, if the mapping can change it. */
  readonly stored: Buffer | undefined;
}

export class Mappings {
  private readonly all = new Map<number, Mapping>();

  constructor(private readonly vm: Vm) {}

  /** Gives the address. */
  map(file: DiskFile, mode: MapMode, position: number, length: number): number {
    const { memory, metaspace, writer } = this.vm;
    const allocation = metaspace.malloc(length + MAPPING_ALIGNMENT);
    const address = Math.ceil(allocation / MAPPING_ALIGNMENT) * MAPPING_ALIGNMENT;
    for (let done = 0; done < length; done += READ_BLOCK) {
      writer.write(address + done, file.read(Math.min(READ_BLOCK, length - done), position + done));
    }
    const stored =
      mode === MapMode.readWrite ? Buffer.from(memory.bytes.subarray(address, address + length)) : undefined;
    this.all.set(address, { file, mode, position, length, address, allocation, stored });
    file.users++;
    return address;
  }

  unmap(address: number): void {
    const mapping = this.all.get(address);
    if (!mapping) return;
    succeeds(() => this.writeBack(mapping, 0, mapping.length));
    this.all.delete(address);
    this.vm.metaspace.free(mapping.allocation);
    mapping.file.release();
  }

  force(address: number, length: number): void {
    for (const mapping of this.all.values()) this.writeBack(mapping, address - mapping.address, length);
  }

  beforeRead(file: DiskFile, position: number, length: number): void {
    for (const mapping of this.all.values()) {
      if (mapping.file.identity === file.identity) this.writeBack(mapping, position - mapping.position, length);
    }
  }

  afterWrite(file: DiskFile, position: number, bytes: Uint8Array): void {
    for (const mapping of this.all.values()) {
      if (mapping.file.identity !== file.identity || mapping.mode === MapMode.private) continue;
      const offset = position - mapping.position;
      const part = bytes.subarray(Math.max(0, -offset), Math.max(0, mapping.length - offset));
      if (part.length === 0) continue;
      this.vm.writer.write(mapping.address + Math.max(0, offset), part);
      mapping.stored?.set(part, Math.max(0, offset));
    }
  }

  /** This comes after the trace has ended, so a run from the log has nothing to do. */
  writeBackAtExit(): void {
    if (!this.vm.door.isLive) return;
    for (const mapping of this.all.values()) succeeds(() => this.writeBack(mapping, 0, mapping.length));
  }

  /** Writes each block from its first changed byte to its last. */
  private writeBack({ address, file, position, stored }: Mapping, offset: number, length: number): void {
    if (!stored) return;
    const current = this.vm.memory.bytes.subarray(address, address + stored.length);
    const end = Math.min(offset + length, stored.length);
    for (let start = Math.max(0, offset); start < end; start += BLOCK) {
      let [first, last] = [start, Math.min(start + BLOCK, end)];
      if (stored.compare(current, first, last, first, last) === 0) continue;
      while (stored[first] === current[first]) first++;
      while (stored[last - 1] === current[last - 1]) last--;
      file.write(current.subarray(first, last), position + first);
    }
  }
}
