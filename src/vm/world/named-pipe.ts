import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { Vm } from '../vm.js';
import type { DiskFile } from './disk-file.js';
import { InputSource } from './input-source.js';
import { PipedInput } from './piped-input.js';

/** The reading end of a FIFO, or of a shell's `<(command)`. */
export class NamedPipe extends PipedInput {
  private stream: Socket | undefined;

  constructor(
    vm: Vm,
    private readonly file: DiskFile,
  ) {
    super(vm, 'pipe');
  }

  /** One that is gone by the time that a run is resumed has ended. */
  protected open(): InputSource {
    const net = createRequire(import.meta.url)('node:net') as typeof import('node:net');
    const fd = this.file.handOver();
    if (fd !== undefined) this.stream = new net.Socket({ fd, readable: true, writable: false });
    return new InputSource(this.stream ?? new Uint8Array(), 0);
  }

  override close(): void {
    super.close();
    this.stream?.destroy();
    this.file.close();
  }
}
