// The system calls behind java.nio.file. Names come as C strings in native memory.
import type { Ref } from '../../../layout/memory.js';
import { throwableOf } from '../../exceptions.js';
import { JavaError, type Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import { accountId, accountName, type Database } from '../../world/accounts.js';
import { Descriptors } from '../../world/descriptors.js';
import { Errno, errnoOf, strerror, succeeds } from '../../world/errno.js';
import { FileSystem } from '../../world/file-system.js';
import { readFrom } from '../../world/open-file.js';
import { fromCString, type OsString, toByteArray } from '../../world/os-string.js';
import { splitTime, type Status } from '../../world/status.js';
import { refusing, translating } from '../failures.js';
import { nativeBytes } from '../jdk-internal/unsafe.js';
import { type Native, type Natives, nothing, withZeroSuffix } from '../native.js';

const DISPATCHER = 'sun/nio/fs/UnixNativeDispatcher';

/** The dispatcher's SUPPORTS_ constants that apply. Node cannot reach extended attributes. */
const CAPABILITIES = /^SUPPORTS_(?!XATTR)/;

const COPY_BLOCK = 1 << 20;

/** What C keeps behind a `DIR*` or a `FILE*`. All is read when it opens, so a run from the log has it too. */
class Listings {
  private readonly open = new Map<bigint, { items: readonly OsString[]; next: number; fd?: number }>();
  private last = 0n;

  constructor(private readonly vm: Vm) {}

  add(items: readonly OsString[], fd?: number): bigint {
    this.open.set(++this.last, { items, next: 0, fd });
    return this.last;
  }

  next(handle: bigint): OsString | undefined {
    const listing = this.get(handle);
    return listing.items[listing.next++];
  }

  rewind(handle: bigint): void {
    this.get(handle).next = 0;
  }

  remove(handle: bigint): void {
    const { fd } = this.get(handle);
    this.open.delete(handle);
    if (fd !== undefined) this.vm.service(Descriptors).remove(fd);
  }

  private get(handle: bigint): { items: readonly OsString[]; next: number; fd?: number } {
    const listing = this.open.get(handle);
    if (!listing) throw new Errno('EBADF');
    return listing;
  }
}

const files = (vm: Vm): FileSystem => vm.service(FileSystem);
const descriptors = (vm: Vm): Descriptors => vm.service(Descriptors);
const listings = (vm: Vm): Listings => vm.service(Listings);

function asUnixException(failure: Errno, vm: Vm): JavaError {
  const error = new JavaError('sun/nio/fs/UnixException');
  vm.heap.set(throwableOf(vm, error), 'errno', failure.number);
  return error;
}

/** A name as the `*at` calls take it: relative to an open folder, or with a negative descriptor to the working one. */
function nameAt(vm: Vm, folder: number, address: bigint): OsString {
  const name = fromCString(vm, address);
  return folder < 0 || name.startsWith('/') ? name : `${descriptors(vm).onDisk(folder).path}/${name}`;
}

function fillIn({ heap }: Vm, attributes: Ref, status: Status): void {
  for (const key of ['mode', 'size', 'nlink', 'uid', 'gid', 'ino', 'dev', 'rdev'] as const) {
    heap.set(attributes, `st_${key}`, BigInt(status[key]));
  }
  for (const key of ['atime', 'mtime', 'ctime', 'birthtime'] as const) {
    const [seconds, nanos] = splitTime(BigInt(status[key]));
    heap.setPresent(attributes, { [`st_${key}_sec`]: seconds, [`st_${key}_nsec`]: nanos });
  }
  heap.setPresent(attributes, { birthtime_available: true });
}

/** For the calls that later JDKs changed from throwing to returning errno. */
function returningErrno(native: Native): Native {
  return (vm, ...args) => errnoOf(() => native(vm, ...args));
}

const stat = (vm: Vm, path: bigint, attributes: Ref): void =>
  fillIn(vm, attributes, files(vm).status(fromCString(vm, path)));
const access = (vm: Vm, path: bigint, mode: number): void => files(vm).access(fromCString(vm, path), mode);

function nameOfAccount(database: Database): Native {
  return (vm: Vm, id: number) => {
    const name = accountName(vm, database, id);
    if (name === null) throw new Errno('ENOENT');
    return toByteArray(vm, name);
  };
}

function* copy(vm: Vm, to: number, from: number): Task<number> {
  for (let bytes; (bytes = yield* readFrom(descriptors(vm).get(from), COPY_BLOCK)).length > 0;) {
    descriptors(vm).get(to).write(bytes);
  }
  return 0;
}

const failing = (code: Errno['code']) => (): never => {
  throw new Errno(code);
};

const systemCalls = withZeroSuffix({
  init: ({ classes, heap }: Vm) => {
    const type = classes.boot(DISPATCHER);
    const supported = type.fields.filter(({ name }) => CAPABILITIES.test(name));
    return supported.reduce((bits, { name }) => bits | heap.getStatic(type, name), 0);
  },
  getcwd: (vm: Vm) => toByteArray(vm, files(vm).workingFolder),
  strerror: (vm: Vm, number: number) => toByteArray(vm, strerror(number)),

  open: (vm: Vm, path: bigint, flags: number, mode: number) => files(vm).open(fromCString(vm, path), flags, mode),
  openat: (vm: Vm, folder: number, path: bigint, flags: number, mode: number) =>
    files(vm).open(nameAt(vm, folder, path), flags, mode),
  dup: (vm: Vm, fd: number) => descriptors(vm).add(descriptors(vm).get(fd)),
  close: (vm: Vm, fd: number) => descriptors(vm).remove(fd),
  *read(vm: Vm, fd: number, address: bigint, length: number) {
    const bytes = yield* readFrom(descriptors(vm).get(fd), length);
    vm.writer.write(Number(address), bytes);
    return bytes.length;
  },
  write: (vm: Vm, fd: number, address: bigint, length: number) => {
    const file = descriptors(vm).get(fd);
    file.write(nativeBytes(vm, address, length));
    return length;
  },

  stat,
  stat1: (vm: Vm, path: bigint) => files(vm).typeOf(fromCString(vm, path)),
  lstat: (vm: Vm, path: bigint, attributes: Ref) =>
    fillIn(vm, attributes, files(vm).status(fromCString(vm, path), false)),
  fstat: (vm: Vm, fd: number, attributes: Ref) => fillIn(vm, attributes, descriptors(vm).get(fd).status()),
  fstatat: (vm: Vm, folder: number, path: bigint, noFollow: number, attributes: Ref) =>
    fillIn(vm, attributes, files(vm).status(nameAt(vm, folder, path), noFollow === 0)),
  access,
  exists: (vm: Vm, path: bigint) => succeeds(() => access(vm, path, 0)),
  readlink: (vm: Vm, path: bigint) => toByteArray(vm, files(vm).readLink(fromCString(vm, path))),
  realpath: (vm: Vm, path: bigint) => toByteArray(vm, files(vm).realPath(fromCString(vm, path))),
  statvfs: (vm: Vm, path: bigint, attributes: Ref) => {
    const { blockSize, total, free, available } = files(vm).space(fromCString(vm, path));
    vm.heap.setPresent(attributes, { f_frsize: blockSize, f_blocks: total, f_bfree: free, f_bavail: available });
  },

  opendir: (vm: Vm, path: bigint) => listings(vm).add(files(vm).list(fromCString(vm, path))),
  fdopendir: (vm: Vm, fd: number) => listings(vm).add(files(vm).list(descriptors(vm).onDisk(fd).path), fd),
  readdir: (vm: Vm, handle: bigint) => {
    const name = listings(vm).next(handle);
    return name === undefined ? 0 : toByteArray(vm, name);
  },
  closedir: (vm: Vm, handle: bigint) => listings(vm).remove(handle),
  rewind: (vm: Vm, handle: bigint) => listings(vm).rewind(handle),
  getlinelen: (vm: Vm, handle: bigint) => listings(vm).next(handle)?.length ?? -1,

  mkdir: (vm: Vm, path: bigint, mode: number) => files(vm).makeFolder(fromCString(vm, path), mode & 0o7777),
  rmdir: (vm: Vm, path: bigint) => files(vm).removeFolder(fromCString(vm, path)),
  mknod: failing('ENOTSUP'),
  link: (vm: Vm, existing: bigint, path: bigint) => files(vm).link(fromCString(vm, existing), fromCString(vm, path)),
  symlink: (vm: Vm, target: bigint, path: bigint) => files(vm).symlink(fromCString(vm, target), fromCString(vm, path)),
  unlink: (vm: Vm, path: bigint) => files(vm).unlink(fromCString(vm, path)),
  unlinkat: (vm: Vm, folder: number, path: bigint, isFolder: number) =>
    files(vm)[isFolder ? 'removeFolder' : 'unlink'](nameAt(vm, folder, path)),
  rename: (vm: Vm, from: bigint, to: bigint) => files(vm).rename(fromCString(vm, from), fromCString(vm, to)),
  renameat: (vm: Vm, fromFolder: number, from: bigint, toFolder: number, to: bigint) =>
    files(vm).rename(nameAt(vm, fromFolder, from), nameAt(vm, toFolder, to)),

  chmod: (vm: Vm, path: bigint, mode: number) => files(vm).chmod(fromCString(vm, path), mode),
  fchmod: (vm: Vm, fd: number, mode: number) =>
    descriptors(vm)
      .onDisk(fd)
      .chmod(mode & 0o7777),
  fchmodat: (vm: Vm, folder: number, path: bigint, mode: number) => files(vm).chmod(nameAt(vm, folder, path), mode),
  fchmodatNoFollowSupported: () => false,
  chown: (vm: Vm, path: bigint, uid: number, gid: number) => files(vm).chown(fromCString(vm, path), uid, gid, true),
  lchown: (vm: Vm, path: bigint, uid: number, gid: number) => files(vm).chown(fromCString(vm, path), uid, gid, false),
  fchown: (vm: Vm, fd: number, uid: number, gid: number) => descriptors(vm).onDisk(fd).chown(uid, gid),

  // The older calls take microseconds, and the newer ones nanoseconds.
  utimes: (vm: Vm, path: bigint, atime: bigint, mtime: bigint) =>
    files(vm).setTimes(fromCString(vm, path), atime * 1000n, mtime * 1000n, true),
  lutimes: (vm: Vm, path: bigint, atime: bigint, mtime: bigint) =>
    files(vm).setTimes(fromCString(vm, path), atime * 1000n, mtime * 1000n, false),
  futimes: (vm: Vm, fd: number, atime: bigint, mtime: bigint) =>
    descriptors(vm)
      .onDisk(fd)
      .setTimes(atime * 1000n, mtime * 1000n),
  futimens: (vm: Vm, fd: number, atime: bigint, mtime: bigint) => descriptors(vm).onDisk(fd).setTimes(atime, mtime),
  utimensat: (vm: Vm, folder: number, path: bigint, atime: bigint, mtime: bigint, noFollow: number) =>
    files(vm).setTimes(nameAt(vm, folder, path), atime, mtime, noFollow === 0),

  getpwuid: nameOfAccount('passwd'),
  getgrgid: nameOfAccount('group'),
  getpwnam: (vm: Vm, name: bigint) => accountId(vm, 'passwd', fromCString(vm, name)),
  getgrnam: (vm: Vm, name: bigint) => accountId(vm, 'group', fromCString(vm, name)),

  // Every file is one without extended attributes, on a file system that has none.
  flistxattr: () => 0,
  fgetxattr: failing('ENOTSUP'),
  fsetxattr: failing('ENOTSUP'),
  fremovexattr: failing('ENOTSUP'),
});

function getmntent(vm: Vm, handle: bigint, entry: Ref): number {
  const fields = listings(vm).next(handle)?.split(' ');
  if (!fields) return -1;
  ['name', 'dir', 'fstype', 'opts'].forEach((name, index) => {
    const text = (fields[index] ?? '').replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(parseInt(octal, 8)));
    vm.heap.set(entry, name, toByteArray(vm, text));
  });
  return 0;
}

export const fileSystemNatives: Natives = {
  [DISPATCHER]: translating(asUnixException, {
    ...systemCalls,
    'stat0(JLsun/nio/fs/UnixFileAttributes;)I': returningErrno(stat),
    'access0(JI)I': returningErrno(access),
  }),
  'sun/nio/fs/LinuxNativeDispatcher': translating(asUnixException, {
    init: nothing,
    setmntent0: (vm: Vm, path: bigint) =>
      listings(vm).add(files(vm).text(fromCString(vm, path)).split('\n').filter(Boolean)),
    getmntent0: getmntent,
    endmntent: (vm: Vm, handle: bigint) => listings(vm).remove(handle),
    directCopy0: copy,
    // Only advice.
    posix_fadvise: () => 0,
  }),
  'sun/nio/fs/UnixCopyFile': translating(asUnixException, { transfer: copy }),
  'sun/nio/fs/UnixFileSystem': translating(asUnixException, { bufferedCopy0: copy }),
  'sun/nio/fs/LinuxFileSystem': { 'newWatchService()Ljava/nio/file/WatchService;': refusing('Watch services') },
};
