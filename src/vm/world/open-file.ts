import type { Task } from '../task.js';
import { Errno } from './errno.js';
import type { Status } from './status.js';

/** What a descriptor stands for. By default it is like the wrong end of a pipe: everything fails as it would there. */
export abstract class OpenFile {
  /** The descriptors and mappings that keep it open. */
  users = 0;
  readonly isAppending: boolean = false;

  abstract status(): Status;

  /** Up to `length` bytes, and none only at the end. Without `at`, from the position, which then moves. */
  read(_length: number, _at?: number): Uint8Array | Task<Uint8Array> {
    throw new Errno('EBADF');
  }

  /** `bytes` may be a view of guest memory. */
  write(_bytes: Uint8Array, _at?: number): void {
    throw new Errno('EBADF');
  }

  /** How much can be read without blocking. */
  available(): number | Task<number> {
    return 0;
  }

  tell(): number {
    throw new Errno('ESPIPE');
  }

  seek(_position: number): void {
    throw new Errno('ESPIPE');
  }

  size(): number {
    return this.status().size;
  }

  truncate(_size: number): void {
    throw new Errno('EINVAL');
  }

  sync(): void {
    throw new Errno('EINVAL');
  }

  close(): void {}

  release(): void {
    if (--this.users === 0) this.close();
  }
}

export function* readFrom(file: OpenFile, length: number, at?: number): Task<Uint8Array> {
  const result = file.read(length, at);
  return result instanceof Uint8Array ? result : yield* result;
}

export function* availableIn(file: OpenFile): Task<number> {
  const result = file.available();
  return Math.min(typeof result === 'number' ? result : yield* result, 2 ** 31 - 1);
}
