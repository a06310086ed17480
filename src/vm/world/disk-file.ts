import * as fs from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../../support/files.js';
import { statOf } from '../../support/files.js';
import type { Vm } from '../vm.js';
import { Errno, systemCall } from './errno.js';
import { FileTimes } from './file-times.js';
import { Mappings } from './mappings.js';
import { OpenFile } from './open-file.js';
import { bytesOf, type OsString } from './os-string.js';
import { folderOf, identityOf, secondsOf, type Status, statusOf } from './status.js';

const { O_APPEND, O_CREAT, O_EXCL, O_NONBLOCK, O_TRUNC, O_RDWR, O_WRONLY, S_IFMT, S_IFIFO, S_IFCHR, S_IFREG } =
  fs.constants;

/**
 * A file, folder or device that the program opened by name. Its position is kept here and not by the kernel, so that a
 * run from the log knows it too.
 */
export class DiskFile extends OpenFile {
  override readonly isAppending: boolean;
  /** The type bits of its mode. */
  readonly type: number;
  /** The same for every name of a file. */
  readonly identity: string;
  private position = 0;
  private isEmpty: boolean;
  /** Only while the run is live. */
  private hostFd: number | undefined;
  /** What a run from the log has done to a file that no longer has a name, to do again when it goes live. */
  private nameless: ((fd: number) => void)[] | undefined;

  /** `path` is absolute. */
  constructor(
    private readonly vm: Vm,
    public path: OsString,
    private readonly flags: number,
    mode: number,
  ) {
    super();
    this.isAppending = (flags & O_APPEND) !== 0;
    const { type, isEmpty, identity, createdIn } = systemCall(vm, 'open', () => {
      const before = statOf(bytesOf(path));
      this.hostFd = fs.openSync(bytesOf(path), this.hostFlags(before?.isFIFO() ?? false), mode);
      const stats = fs.fstatSync(this.hostFd, { bigint: true });
      const facts = { type: Number(stats.mode) & S_IFMT, isEmpty: stats.size === 0n, identity: identityOf(stats) };
      return { ...facts, createdIn: flags & O_CREAT && !before ? folderOf(path) : null };
    });
    this.type = type;
    this.isEmpty = isEmpty;
    this.identity = identity;
    if (createdIn) this.times.created(identity, createdIn);
    else if (flags & O_TRUNC) this.times.written(identity);
  }

  get isWritable(): boolean {
    return (this.flags & (O_WRONLY | O_RDWR)) !== 0;
  }

  get isPipeToRead(): boolean {
    return this.type === S_IFIFO && !this.isWritable;
  }

  status(): Status {
    return this.times.asSeen(this.call('fstat', (fd) => statusOf(fs.fstatSync(fd, { bigint: true }))));
  }

  override size(): number {
    return this.call('size', (fd) => fs.fstatSync(fd).size);
  }

  override read(length: number, at?: number): Uint8Array {
    this.vm.service(Mappings).beforeRead(this, at ?? this.position, length);
    const bytes = this.call('read', (fd) => {
      const buffer = new Uint8Array(length);
      const count = fs.readSync(fd, buffer, 0, length, at ?? this.place);
      return count < length ? buffer.slice(0, count) : buffer;
    });
    if (at === undefined) this.position += bytes.length;
    return bytes;
  }

  override write(bytes: Uint8Array, at?: number): void {
    const start = this.isAppending ? null : (at ?? this.place);
    const writeOf = (content: Uint8Array) => (fd: number) => {
      for (let done = 0; done < content.length;) {
        done += fs.writeSync(fd, content, done, content.length - done, start === null ? null : start + done);
      }
    };
    this.call('write', writeOf(bytes));
    this.nameless?.push(writeOf(new Uint8Array(bytes)));
    this.isEmpty = false;
    this.times.written(this.identity);
    if (start !== null) this.vm.service(Mappings).afterWrite(this, start, bytes);
    if (at === undefined) this.position += bytes.length;
  }

  override available(): number {
    return this.type === S_IFREG ? Math.max(0, this.size() - this.position) : 0;
  }

  override tell(): number {
    if (this.type === S_IFIFO) throw new Errno('ESPIPE');
    return this.position;
  }

  override seek(position: number): void {
    if (this.type === S_IFIFO) throw new Errno('ESPIPE');
    if (position < 0) throw new Errno('EINVAL');
    this.position = position;
  }

  override truncate(size: number): void {
    if (size < 0) throw new Errno('EINVAL');
    const truncate = (fd: number): void => fs.ftruncateSync(fd, size);
    this.call('ftruncate', truncate);
    this.nameless?.push(truncate);
    this.isEmpty = size === 0;
    this.times.written(this.identity);
  }

  override sync(): void {
    this.call('fsync', fs.fsyncSync);
  }

  chmod(mode: number): void {
    this.call('fchmod', (fd) => fs.fchmodSync(fd, mode));
  }

  chown(uid: number, gid: number): void {
    this.call('fchown', (fd) => fs.fchownSync(fd, uid, gid));
  }

  setTimes(atime: bigint, mtime: bigint): void {
    this.call('futimes', (fd) => fs.futimesSync(fd, secondsOf(atime), secondsOf(mtime)));
    this.times.assigned(this.identity, atime, mtime);
  }

  override close(): void {
    if (this.hostFd !== undefined) fs.closeSync(this.hostFd);
    this.hostFd = undefined;
  }

  /** Its name is gone. If it is still empty, as with DELETE_ON_CLOSE, all that it will hold passes through here. */
  unlinked(): void {
    const { door } = this.vm;
    this.path = '';
    if (this.isEmpty && !door.isLive && door.options.liveFrom !== undefined) this.nameless = [];
  }

  /** When a run goes live. A file that is gone fails only if the program uses it again. */
  reopen(): void {
    const flags = this.hostFlags(this.type === S_IFIFO) & ~(O_CREAT | O_EXCL | O_TRUNC);
    try {
      this.hostFd = this.nameless ? openNameless(flags) : fs.openSync(bytesOf(this.path), flags);
      for (const change of this.nameless ?? []) change(this.hostFd);
    } catch {
      this.close();
    }
    this.nameless = undefined;
  }

  /** Gives up its descriptor, which a resumed run has yet to open. */
  handOver(): number | undefined {
    if (this.hostFd === undefined) this.reopen();
    const fd = this.hostFd;
    this.hostFd = undefined;
    return fd;
  }

  /** Opening a pipe to read would otherwise stop the whole process until it has a writer. */
  private hostFlags(isPipe: boolean): number {
    return isPipe && !this.isWritable ? this.flags | O_NONBLOCK : this.flags;
  }

  private get times(): FileTimes {
    return this.vm.service(FileTimes);
  }

  /** Pipes and devices have no positions. */
  private get place(): number | null {
    return this.type === S_IFIFO || this.type === S_IFCHR ? null : this.position;
  }

  private call<T>(name: string, live: (fd: number) => T): T {
    return systemCall(this.vm, name, () => {
      if (this.hostFd === undefined) throw new Errno('ESTALE');
      return live(this.hostFd);
    });
  }
}

function openNameless(flags: number): number {
  const folder = temporaryFolder();
  try {
    return fs.openSync(join(folder, 'file'), flags | O_CREAT, 0o600);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
