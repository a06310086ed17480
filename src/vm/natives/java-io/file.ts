// The natives behind java.io.File, which mostly answer a failure with false or 0.
import { constants } from 'node:fs';
import { posix } from 'node:path';
import type { Ref } from '../../../layout/memory.js';
import { nonNull } from '../../heap/heap.js';
import type { Vm } from '../../vm.js';
import { Descriptors } from '../../world/descriptors.js';
import { Errno, orElse, succeeds } from '../../world/errno.js';
import { FileSystem } from '../../world/file-system.js';
import { fromJava, type OsString, toJava } from '../../world/os-string.js';
import { isDirectory, isRegular, splitTime } from '../../world/status.js';
import { asIoException, translating } from '../failures.js';
import { type Natives, withZeroSuffix } from '../native.js';

/** java.io.FileSystem's BA_ constants. */
const Attribute = { exists: 1, regular: 2, directory: 4 };
const SPACES = ['total', 'free', 'available'] as const;
const NAME_MAX = 255n;

const files = (vm: Vm): FileSystem => vm.service(FileSystem);
const pathOf = (vm: Vm, file: Ref): OsString => fromJava(vm, vm.heap.get(nonNull(file), 'path'));

/** Resolves the links in as much of the path as exists. */
function canonicalize(vm: Vm, _self: Ref, name: Ref): Ref {
  const path = fromJava(vm, name);
  const collapsed = (whole: OsString): Ref => toJava(vm, posix.resolve('/', whole));
  for (let end = path.length; end > 0; end = path.lastIndexOf('/', end - 1)) {
    try {
      return collapsed(files(vm).realPath(path.slice(0, end)) + path.slice(end));
    } catch (error) {
      const isMissing = error instanceof Errno && ['ENOENT', 'ENOTDIR', 'EACCES'].includes(error.code);
      if (!isMissing && !(error instanceof Errno && end === path.length)) throw error;
    }
  }
  return collapsed(path);
}

function createFileExclusively(vm: Vm, _self: Ref, name: Ref): boolean {
  const { O_CREAT, O_EXCL, O_RDWR } = constants;
  try {
    vm.service(Descriptors).remove(files(vm).open(fromJava(vm, name), O_RDWR | O_CREAT | O_EXCL));
    return true;
  } catch (error) {
    if (error instanceof Errno && error.code === 'EEXIST') return false;
    throw error;
  }
}

function changeMode(vm: Vm, file: Ref, bits: number, isOn: boolean): boolean {
  const path = pathOf(vm, file);
  return succeeds(() => {
    const { mode } = files(vm).status(path);
    files(vm).chmod(path, isOn ? mode | bits : mode & ~bits);
  });
}

export const fileNatives: Natives = {
  'java/io/UnixFileSystem': translating(
    asIoException,
    withZeroSuffix({
      canonicalize,
      createFileExclusively,
      getBooleanAttributes: (vm: Vm, _self: Ref, file: Ref) => {
        const mode = files(vm).typeOf(pathOf(vm, file));
        const kind = isRegular({ mode }) ? Attribute.regular : isDirectory({ mode }) ? Attribute.directory : 0;
        return mode === 0 ? 0 : Attribute.exists | kind;
      },
      checkAccess: (vm: Vm, _self: Ref, file: Ref, access: number) =>
        succeeds(() => files(vm).access(pathOf(vm, file), access)),
      getLastModifiedTime: (vm: Vm, _self: Ref, file: Ref) =>
        orElse(0n, () => {
          const [seconds, nanos] = splitTime(BigInt(files(vm).status(pathOf(vm, file)).mtime));
          return seconds * 1000n + nanos / 1_000_000n;
        }),
      getLength: (vm: Vm, _self: Ref, file: Ref) => orElse(0n, () => BigInt(files(vm).status(pathOf(vm, file)).size)),
      getSpace: (vm: Vm, _self: Ref, file: Ref, kind: number) =>
        orElse(0n, () => {
          const space = files(vm).space(pathOf(vm, file));
          return BigInt(space.blockSize) * BigInt(space[SPACES[kind]]);
        }),
      getNameMax: () => NAME_MAX,
      list: (vm: Vm, _self: Ref, file: Ref) =>
        orElse(0, () => {
          const names = files(vm).list(pathOf(vm, file));
          const strings = names.map((name) => toJava(vm, name));
          return vm.heap.newArrayOf('java/lang/String', strings);
        }),
      createDirectory: (vm: Vm, _self: Ref, file: Ref) => succeeds(() => files(vm).makeFolder(pathOf(vm, file), 0o777)),
      delete: (vm: Vm, _self: Ref, file: Ref) =>
        succeeds(() => files(vm).unlink(pathOf(vm, file))) || succeeds(() => files(vm).removeFolder(pathOf(vm, file))),
      rename: (vm: Vm, _self: Ref, from: Ref, to: Ref) =>
        succeeds(() => files(vm).rename(pathOf(vm, from), pathOf(vm, to))),
      setLastModifiedTime: (vm: Vm, _self: Ref, file: Ref, millis: bigint) =>
        succeeds(() => {
          const path = pathOf(vm, file);
          files(vm).setTimes(path, BigInt(files(vm).status(path).atime), millis * 1_000_000n, true);
        }),
      setPermission: (vm: Vm, _self: Ref, file: Ref, access: number, isOn: number, isOwnerOnly: number) =>
        changeMode(vm, file, access * (isOwnerOnly ? 0o100 : 0o111), isOn !== 0),
      setReadOnly: (vm: Vm, _self: Ref, file: Ref) => changeMode(vm, file, 0o222, false),
    }),
  ),
};
