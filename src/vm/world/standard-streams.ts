// The program sees pipes wherever its standard streams lead, so that redirecting one does not change the run.
import { fstatSync } from 'node:fs';
import type { Vm } from '../vm.js';
import { Errno } from './errno.js';
import { InputSource } from './input-source.js';
import { OpenFile } from './open-file.js';
import { PipedInput } from './piped-input.js';
import { PIPE_STATUS, type Status } from './status.js';

export class StandardOutput extends OpenFile {
  constructor(
    private readonly vm: Vm,
    private readonly fd: 1 | 2,
  ) {
    super();
  }

  status(): Status {
    return PIPE_STATUS;
  }

  override write(bytes: Uint8Array, at?: number): void {
    if (at !== undefined) throw new Errno('ESPIPE');
    this.vm.door.print(this.fd, bytes);
  }
}

export class StandardInput extends PipedInput {
  constructor(vm: Vm) {
    super(vm, 'stdin');
  }

  protected open(consumed: number): InputSource {
    return new InputSource(this.vm.door.options.stdin ?? (fstatSync(0).isFile() ? 'file' : process.stdin), consumed);
  }
}
