import { ThreadStatus } from '../../layout/threads.js';
import { block, type Task } from '../task.js';
import { Errno } from './errno.js';
import { OpenFile } from './open-file.js';
import { PIPE_STATUS, type Status } from './status.js';

/** Both ends of a java.nio.channels.Pipe are inside the VM, so nothing is logged. It is never full. */
export class PipeReader extends OpenFile {
  readonly pieces: Uint8Array[] = [];
  isBlocking = true;
  isWriterClosed = false;
  isClosed = false;

  status(): Status {
    return PIPE_STATUS;
  }

  override *read(length: number): Task<Uint8Array> {
    const isReady = (): boolean => this.pieces.length > 0 || this.isWriterClosed || this.isClosed;
    if (!isReady()) {
      if (!this.isBlocking) throw new Errno('EAGAIN');
      yield* block({ status: ThreadStatus.internal, until: isReady });
    }
    const all = Buffer.concat(this.pieces.splice(0));
    if (all.length > length) this.pieces.push(all.subarray(length));
    return all.subarray(0, length);
  }

  override close(): void {
    this.isClosed = true;
  }
}

export class PipeWriter extends OpenFile {
  constructor(private readonly reader: PipeReader) {
    super();
  }

  status(): Status {
    return PIPE_STATUS;
  }

  override write(bytes: Uint8Array): void {
    if (this.reader.isClosed) throw new Errno('EPIPE');
    if (bytes.length > 0) this.reader.pieces.push(new Uint8Array(bytes));
  }

  override close(): void {
    this.reader.isWriterClosed = true;
  }
}
