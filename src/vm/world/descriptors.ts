import type { Vm } from '../vm.js';
import { DiskFile } from './disk-file.js';
import { Errno } from './errno.js';
import { Mappings } from './mappings.js';
import type { OpenFile } from './open-file.js';
import { StandardInput, StandardOutput } from './standard-streams.js';

/** The program's file descriptors. Their numbers are its own, whatever the recorder has open. */
export class Descriptors {
  /** By the numbers that they have at first, even once the program has closed those. */
  readonly standard: readonly OpenFile[];
  private readonly table: (OpenFile | undefined)[];
  /** A mapping can keep one open that has no descriptor. */
  private readonly diskFiles = new Set<DiskFile>();

  constructor(private readonly vm: Vm) {
    this.standard = [new StandardInput(vm), new StandardOutput(vm, 1), new StandardOutput(vm, 2)];
    this.table = [...this.standard];
    // They can be opened again by name, so they last as long as the VM.
    for (const file of this.standard) file.users = Infinity;
    vm.door.onLive(() => this.openOnDisk().forEach((file) => file.reopen()));
  }

  get count(): number {
    return this.table.filter(Boolean).length;
  }

  add(file: OpenFile): number {
    let fd = this.standard.length;
    while (this.table[fd]) fd++;
    this.table[fd] = file;
    file.users++;
    if (file instanceof DiskFile) this.diskFiles.add(file);
    return fd;
  }

  get(fd: number): OpenFile {
    const file = this.table[fd];
    if (!file) throw new Errno('EBADF');
    return file;
  }

  /** For what only a file with a name can do. */
  onDisk(fd: number): DiskFile {
    const file = this.get(fd);
    if (file instanceof DiskFile) return file;
    throw new Errno('EINVAL');
  }

  remove(fd: number): void {
    const file = this.get(fd);
    this.table[fd] = undefined;
    file.release();
    if (file.users === 0 && file instanceof DiskFile) this.diskFiles.delete(file);
  }

  openOnDisk(): DiskFile[] {
    return [...this.diskFiles].filter((file) => file.users > 0);
  }

  close(): void {
    this.vm.service(Mappings).writeBackAtExit();
    for (const file of new Set([...this.standard, ...this.table, ...this.diskFiles])) file?.close();
  }
}
