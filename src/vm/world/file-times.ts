import type { Vm } from '../vm.js';
import { identityOf, type Status } from './status.js';

/** What the program has done to a file's times. Moments are by the clock's `nanos`. */
interface Change {
  readonly born?: number;
  readonly written?: number;
  readonly assigned?: { readonly atime: bigint; readonly mtime: bigint };
  /** The modification time that the kernel gave for it. Another one means that someone else has changed the file. */
  stamp?: string;
}

/**
 * The kernel stamps files with real time, but a program that writes a file, sleeps and writes again expects its own clock
 * to show there. It also gets back the nanoseconds that it set and Node cannot store. All of this follows from logged
 * answers, so a resumed run knows it too.
 */
export class FileTimes {
  private readonly changes = new Map<string, Change>();

  constructor(private readonly vm: Vm) {}

  created(identity: string, folder: string): void {
    this.changes.set(identity, { born: this.now, written: this.now });
    this.written(folder);
  }

  written(identity: string): void {
    this.changes.set(identity, { born: this.changes.get(identity)?.born, written: this.now });
  }

  assigned(identity: string, atime: bigint, mtime: bigint): void {
    this.changes.set(identity, { born: this.changes.get(identity)?.born, assigned: { atime, mtime } });
  }

  asSeen(status: Status): Status {
    const change = this.changes.get(identityOf(status));
    if (!change || (change.stamp ??= status.mtime) !== status.mtime) return status;
    const { assigned, born, written } = change;
    const timeAt = (moment: number | undefined, otherwise: string): string =>
      moment === undefined ? otherwise : String(this.vm.clock.epochNanosAt(moment));
    return {
      ...status,
      atime: timeAt(written, String(assigned?.atime ?? status.atime)),
      mtime: timeAt(written, String(assigned?.mtime ?? status.mtime)),
      ctime: timeAt(written, status.ctime),
      birthtime: timeAt(born, status.birthtime),
    };
  }

  /** Nothing under the real clock, which the kernel's stamps agree with. */
  private get now(): number | undefined {
    return this.vm.spec.clock === 'real' ? undefined : this.vm.clock.virtualNanos();
  }
}
