import * as fs from 'node:fs';
import { posix } from 'node:path';
import { statOf } from '../../support/files.js';
import type { Vm } from '../vm.js';
import { Descriptors } from './descriptors.js';
import { DiskFile } from './disk-file.js';
import { Errno, systemCall } from './errno.js';
import { FileTimes } from './file-times.js';
import { NamedPipe } from './named-pipe.js';
import { bytesOf, fromHost, type OsString } from './os-string.js';
import { folderOf, identityOf, secondsOf, type Status, statusOf } from './status.js';

const STANDARD_NAMES = ['stdin', 'stdout', 'stderr'];

export interface Space {
  readonly blockSize: number;
  readonly total: number;
  readonly free: number;
  readonly available: number;
}

/** Not with throwIfNoEntry, which would hide ENOTDIR. */
const stat = (name: Buffer, followsLinks: boolean): fs.BigIntStats =>
  (followsLinks ? fs.statSync : fs.lstatSync)(name, { bigint: true });

/** The system calls that take names. Each is one entry in the log, and throws an Errno if it fails. */
export class FileSystem {
  constructor(private readonly vm: Vm) {}

  /** The run's, which need not be this process's. A boot image serves every folder. */
  get workingFolder(): OsString {
    return this.vm.isBooting ? '/' : fromHost(this.vm.spec.platform['user.dir']);
  }

  /** Gives a descriptor. */
  open(path: OsString, flags: number, mode = 0o666): number {
    const descriptors = this.vm.service(Descriptors);
    const [, name, number] = /^\/(?:dev\/(std\w+)|(?:dev|proc\/self)\/fd\/([012]))$/.exec(path) ?? [];
    const standard = descriptors.standard[name ? STANDARD_NAMES.indexOf(name) : Number(number)];
    if (standard) return descriptors.add(standard);
    const file = new DiskFile(this.vm, this.absolute(path), flags, mode);
    return descriptors.add(file.isPipeToRead ? new NamedPipe(this.vm, file) : file);
  }

  status(path: OsString, followsLinks = true): Status {
    const status = this.call(followsLinks ? 'stat' : 'lstat', path, (name) => statusOf(stat(name, followsLinks)));
    return this.vm.service(FileTimes).asSeen(status);
  }

  /** The type bits of the mode, or 0 for any failure. Class loaders ask this for every place where a class is not. */
  typeOf(path: OsString): number {
    return this.vm.door.ask('type', () => (statOf(bytesOf(this.absolute(path)))?.mode ?? 0) & fs.constants.S_IFMT);
  }

  access(path: OsString, mode: number): void {
    this.call('access', path, (name) => fs.accessSync(name, mode));
  }

  /** In the file system's own order, as Java gives them; `readdirSync` would sort. */
  list(path: OsString): OsString[] {
    return this.call('list', path, (name) => {
      const folder = fs.opendirSync(name, { encoding: 'latin1' });
      try {
        const names = [];
        for (let entry; (entry = folder.readSync());) names.push(entry.name);
        return names;
      } finally {
        folder.closeSync();
      }
    });
  }

  /** A whole small file, for what the C library would read by itself. */
  text(path: OsString): OsString {
    return this.call('text', path, (name) => fs.readFileSync(name, 'latin1'));
  }

  realPath(path: OsString): OsString {
    return this.call('realpath', path, (name) => fs.realpathSync.native(name, 'latin1'));
  }

  readLink(path: OsString): OsString {
    return this.call('readlink', path, (name) => fs.readlinkSync(name, 'latin1'));
  }

  space(path: OsString): Space {
    return this.call('statfs', path, (name) => {
      const { bsize, blocks, bfree, bavail } = fs.statfsSync(name);
      return { blockSize: bsize, total: blocks, free: bfree, available: bavail };
    });
  }

  makeFolder(path: OsString, mode: number): void {
    this.create('mkdir', path, (name) => fs.mkdirSync(name, mode));
  }

  removeFolder(path: OsString): void {
    this.changeNames('rmdir', [path], fs.rmdirSync);
  }

  unlink(path: OsString): void {
    this.changeNames('unlink', [path], fs.unlinkSync);
    this.forget(path);
  }

  rename(from: OsString, to: OsString): void {
    this.changeNames('rename', [from, to], (name) => fs.renameSync(name, bytesOf(this.absolute(to))));
    const [source, target] = [this.normal(from), this.normal(to)];
    if (source !== target) this.forget(to);
    for (const file of this.vm.service(Descriptors).openOnDisk()) {
      const path = this.normal(file.path);
      if (`${path}/`.startsWith(`${source}/`)) file.path = target + path.slice(source.length);
    }
  }

  link(existing: OsString, path: OsString): void {
    this.changeNames('link', [path], (name) => fs.linkSync(bytesOf(this.absolute(existing)), name));
  }

  symlink(target: OsString, path: OsString): void {
    this.create('symlink', path, (name) => fs.symlinkSync(bytesOf(target), name));
  }

  chmod(path: OsString, mode: number): void {
    this.call('chmod', path, (name) => fs.chmodSync(name, mode & 0o7777));
  }

  chown(path: OsString, uid: number, gid: number, followsLinks: boolean): void {
    this.call('chown', path, (name) => (followsLinks ? fs.chownSync : fs.lchownSync)(name, uid, gid));
  }

  /** In nanoseconds of the epoch. */
  setTimes(path: OsString, atime: bigint, mtime: bigint, followsLinks: boolean): void {
    const identity = this.call('utimes', path, (name) => {
      (followsLinks ? fs.utimesSync : fs.lutimesSync)(name, secondsOf(atime), secondsOf(mtime));
      return identityOf(stat(name, followsLinks));
    });
    this.vm.service(FileTimes).assigned(identity, atime, mtime);
  }

  private create(call: string, path: OsString, live: (path: Buffer) => void): void {
    const [identity, folder] = this.call(call, path, (name) => {
      live(name);
      return [identityOf(stat(name, false)), folderOf(this.absolute(path))];
    });
    this.vm.service(FileTimes).created(identity, folder);
  }

  /** For a call that adds or removes these names, which changes their folders. `live` gets the first. */
  private changeNames(call: string, paths: readonly OsString[], live: (path: Buffer) => void): void {
    const folders = this.call(call, paths[0], (name) => {
      const found = paths.map((path) => folderOf(this.absolute(path)));
      live(name);
      return found;
    });
    for (const folder of folders) this.vm.service(FileTimes).written(folder);
  }

  private forget(path: OsString): void {
    const gone = this.normal(path);
    for (const file of this.vm.service(Descriptors).openOnDisk()) if (this.normal(file.path) === gone) file.unlinked();
  }

  /** The empty name stays, as it names nothing. */
  private absolute(path: OsString): OsString {
    return path === '' || path.startsWith('/') ? path : `${this.workingFolder}/${path}`;
  }

  private normal(path: OsString): OsString {
    return posix.normalize(this.absolute(path));
  }

  private call<T>(name: string, path: OsString, live: (path: Buffer) => T): T {
    if (path === '') throw new Errno('ENOENT');
    return systemCall(this.vm, name, () => live(bytesOf(this.absolute(path))));
  }
}
