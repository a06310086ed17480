import { constants } from 'node:fs';
import type { Ref } from '../../../layout/memory.js';
import { ARRAY_DATA } from '../../../layout/objects.js';
import { nonNull } from '../../heap/heap.js';
import { JavaError, type Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import { Descriptors } from '../../world/descriptors.js';
import { DiskFile } from '../../world/disk-file.js';
import { Errno, orElse, succeeds } from '../../world/errno.js';
import { FileSystem } from '../../world/file-system.js';
import { availableIn, type OpenFile, readFrom } from '../../world/open-file.js';
import { fromJava } from '../../world/os-string.js';
import { StandardInput } from '../../world/standard-streams.js';
import { asIoException, IO_EXCEPTION, translating } from '../failures.js';
import type { Natives } from '../native.js';

const { O_APPEND, O_CREAT, O_DSYNC, O_RDONLY, O_RDWR, O_SYNC, O_TRUNC, O_WRONLY, S_IFDIR, S_IFREG } = constants;

/** The bits of RandomAccessFile's mode. */
const Mode = { readWrite: 2, sync: 4, dataSync: 8 };

/** Of standard input, by one call. */
const MOST_SKIPPED = 1 << 24;

/** What a java.io.FileDescriptor stands for. */
export function fileOf(vm: Vm, descriptor: Ref): OpenFile {
  return vm.service(Descriptors).get(vm.heap.get(descriptor, 'fd'));
}

export function closeDescriptor(vm: Vm, descriptor: Ref): void {
  const fd = vm.heap.get(descriptor, 'fd');
  if (fd === -1) return;
  vm.heap.set(descriptor, 'fd', -1);
  vm.service(Descriptors).remove(fd);
}

function streamFile(vm: Vm, stream: Ref): OpenFile {
  const fd = vm.heap.get(vm.heap.get(stream, 'fd'), 'fd');
  if (fd === -1) throw new JavaError(IO_EXCEPTION, 'Stream Closed');
  return vm.service(Descriptors).get(fd);
}

function open(vm: Vm, stream: Ref, name: Ref, flags: number): void {
  const descriptors = vm.service(Descriptors);
  try {
    const fd = vm.service(FileSystem).open(fromJava(vm, name), flags);
    if (typeOf(descriptors.get(fd)) === S_IFDIR) {
      descriptors.remove(fd);
      throw new Errno('EISDIR');
    }
    vm.heap.setPresent(vm.heap.get(stream, 'fd'), { fd, append: (flags & O_APPEND) !== 0 });
  } catch (error) {
    if (!(error instanceof Errno)) throw error;
    throw new JavaError('java/io/FileNotFoundException', `${vm.strings.text(name)} (${error.text})`);
  }
}

function typeOf(file: OpenFile): number | undefined {
  return file instanceof DiskFile ? file.type : undefined;
}

function checkRange(vm: Vm, array: Ref, offset: number, length: number): void {
  if (length > vm.memory.arrayLength(nonNull(array)) - offset || offset < 0 || length < 0) {
    throw new JavaError('IndexOutOfBoundsException');
  }
}

function* readByte(vm: Vm, self: Ref): Task<number> {
  return (yield* readFrom(streamFile(vm, self), 1))[0] ?? -1;
}

function* readBytes(vm: Vm, self: Ref, array: Ref, offset: number, length: number): Task<number> {
  checkRange(vm, array, offset, length);
  if (length === 0) return 0;
  const bytes = yield* readFrom(streamFile(vm, self), length);
  vm.writer.write(array + ARRAY_DATA + offset, bytes);
  return bytes.length || -1;
}

function writeByte(vm: Vm, self: Ref, byte: number): void {
  streamFile(vm, self).write(Uint8Array.of(byte));
}

function writeBytes(vm: Vm, self: Ref, array: Ref, offset: number, length: number): void {
  checkRange(vm, array, offset, length);
  if (length > 0) streamFile(vm, self).write(vm.heap.bytes(array, offset, length));
}

const length = (vm: Vm, self: Ref): bigint => BigInt(streamFile(vm, self).size());
const position = (vm: Vm, self: Ref): bigint => BigInt(streamFile(vm, self).tell());

/** Standard input is read, so that this works as it would if that were redirected from a file. */
function* skip(vm: Vm, self: Ref, count: bigint): Task<bigint> {
  const file = streamFile(vm, self);
  if (file instanceof StandardInput && count >= 0n) {
    return count === 0n ? 0n : BigInt((yield* file.read(Math.min(Number(count), MOST_SKIPPED))).length);
  }
  file.seek(file.tell() + Number(count));
  return count;
}

function setLength(vm: Vm, self: Ref, size: bigint): void {
  const file = streamFile(vm, self);
  file.truncate(Number(size));
  if (file.tell() > size) file.seek(Number(size));
}

function sync(vm: Vm, self: Ref): void {
  if (!succeeds(() => fileOf(vm, self).sync())) throw new JavaError('java/io/SyncFailedException', 'sync failed');
}

export const streamNatives: Natives = {
  'java/io/FileDescriptor': translating(asIoException, {
    // Handles are for Windows, and this is asked only of the standard streams, which are pipes.
    getHandle: () => -1n,
    getAppend: () => false,
    close0: closeDescriptor,
    sync,
    sync0: sync,
  }),
  'java/io/FileCleanable': translating(asIoException, {
    cleanupClose0: (vm: Vm, fd: number) => (fd === -1 ? undefined : vm.service(Descriptors).remove(fd)),
  }),
  'java/io/FileInputStream': translating(asIoException, {
    open0: (vm: Vm, self: Ref, name: Ref) => open(vm, self, name, O_RDONLY),
    read0: readByte,
    readBytes,
    length0: length,
    // Java asks before it reads all of a stream, and must not fail where a real redirection would have been a file.
    position0: (vm: Vm, self: Ref) => orElse(0n, () => position(vm, self)),
    skip0: skip,
    available0: (vm: Vm, self: Ref) => availableIn(streamFile(vm, self)),
    isRegularFile0: (vm: Vm, _self: Ref, descriptor: Ref) =>
      orElse(false, () => typeOf(fileOf(vm, descriptor)) === S_IFREG),
  }),
  'java/io/FileOutputStream': translating(asIoException, {
    open0: (vm: Vm, self: Ref, name: Ref, appends: number) =>
      open(vm, self, name, O_WRONLY | O_CREAT | (appends ? O_APPEND : O_TRUNC)),
    write: writeByte,
    writeBytes,
  }),
  'java/io/RandomAccessFile': translating(asIoException, {
    open0: (vm: Vm, self: Ref, name: Ref, mode: number) => {
      const durability = mode & Mode.sync ? O_SYNC : mode & Mode.dataSync ? O_DSYNC : 0;
      open(vm, self, name, mode & Mode.readWrite ? O_RDWR | O_CREAT | durability : O_RDONLY);
    },
    read0: readByte,
    readBytes,
    readBytes0: readBytes,
    write0: writeByte,
    writeBytes,
    writeBytes0: writeBytes,
    getFilePointer: position,
    seek0: (vm: Vm, self: Ref, to: bigint) => streamFile(vm, self).seek(Number(to)),
    length,
    length0: length,
    setLength,
    setLength0: setLength,
  }),
};
