// File channels and pipes. JDKs have moved these natives between classes, so each class is offered all of them.
import type { Ref } from '../../../layout/memory.js';
import type { Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import { Descriptors } from '../../world/descriptors.js';
import { DiskFile } from '../../world/disk-file.js';
import { Errno } from '../../world/errno.js';
import { FileSystem } from '../../world/file-system.js';
import { type MapMode, MAPPING_ALIGNMENT, Mappings } from '../../world/mappings.js';
import { availableIn, readFrom } from '../../world/open-file.js';
import { PipeReader, PipeWriter } from '../../world/pipe.js';
import { isDirectory, isRegular } from '../../world/status.js';
import { asIoException, translating } from '../failures.js';
import { closeDescriptor, fileOf } from '../java-io/streams.js';
import { nativeBytes } from '../jdk-internal/unsafe.js';
import { type Natives, nothing, withZeroSuffix } from '../native.js';

/** sun.nio.ch.IOStatus. */
const Status = { end: -1, unavailable: -2, unsupportedCase: -6 };
const LOCKED = 0;
const IOVEC_SIZE = 16;
const MOST_IOVECS = 1024;
const MOST_BYTES = 2 ** 31 - 1;
const TRANSFER_BLOCK = 1 << 20;
export const MOST_DESCRIPTORS = 1 << 20;

/** A `struct iovec[]`. */
function buffersAt({ memory }: Vm, address: bigint, count: number): [address: bigint, length: number][] {
  return Array.from({ length: count }, (_, index) => {
    const entry = Number(address) + index * IOVEC_SIZE;
    return [memory.i64(entry), Number(memory.i64(entry + 8))];
  });
}

function* read(vm: Vm, descriptor: Ref, buffers: [bigint, number][], at?: number): Task<number> {
  const wanted = buffers.reduce((sum, [, length]) => sum + length, 0);
  try {
    const bytes = yield* readFrom(fileOf(vm, descriptor), wanted, at);
    let done = 0;
    for (const [address, length] of buffers) vm.writer.write(Number(address), bytes.subarray(done, (done += length)));
    return bytes.length || Status.end;
  } catch (error) {
    if (error instanceof Errno && error.code === 'EAGAIN') return Status.unavailable;
    throw error;
  }
}

function write(vm: Vm, descriptor: Ref, address: bigint, length: number, at?: bigint): number {
  fileOf(vm, descriptor).write(nativeBytes(vm, address, length), at === undefined ? undefined : Number(at));
  return length;
}

/** Either file is used at its own position, or at the one given. */
function transfer(vm: Vm, from: Ref, to: Ref, count: bigint, at: { from?: bigint; to?: bigint }): bigint {
  const source = fileOf(vm, from);
  if (!(source instanceof DiskFile)) return BigInt(Status.unsupportedCase);
  let done = 0;
  const place = (start?: bigint): number | undefined => (start === undefined ? undefined : Number(start) + done);
  while (done < count) {
    const bytes = source.read(Math.min(Number(count) - done, TRANSFER_BLOCK), place(at.from));
    if (bytes.length === 0) break;
    fileOf(vm, to).write(bytes, place(at.to));
    done += bytes.length;
  }
  return BigInt(done);
}

const transferTo = (vm: Vm, from: Ref, position: bigint, count: bigint, to: Ref): bigint =>
  transfer(vm, from, to, count, { from: position });

const transferFrom = (vm: Vm, from: Ref, to: Ref, position: bigint, count: bigint): bigint =>
  transfer(vm, from, to, count, { to: position });

function map(vm: Vm, descriptor: Ref, mode: MapMode, position: bigint, length: bigint, isSync: number): bigint {
  const file = fileOf(vm, descriptor);
  if (!(file instanceof DiskFile)) throw new Errno('ENODEV');
  if (isSync) throw new Errno('ENOTSUP');
  return BigInt(vm.service(Mappings).map(file, mode, Number(position), Number(length)));
}

function unmap(vm: Vm, address: bigint): number {
  vm.service(Mappings).unmap(Number(address));
  return 0;
}

const dispatcher = translating(
  asIoException,
  withZeroSuffix({
    init: nothing,
    read: (vm: Vm, descriptor: Ref, address: bigint, length: number) => read(vm, descriptor, [[address, length]]),
    pread: (vm: Vm, descriptor: Ref, address: bigint, length: number, at: bigint) =>
      read(vm, descriptor, [[address, length]], Number(at)),
    *readv(vm: Vm, descriptor: Ref, address: bigint, count: number) {
      return BigInt(yield* read(vm, descriptor, buffersAt(vm, address, count)));
    },
    write,
    pwrite: write,
    writev: (vm: Vm, descriptor: Ref, address: bigint, count: number) =>
      BigInt(buffersAt(vm, address, count).reduce((sum, buffer) => sum + write(vm, descriptor, ...buffer), 0)),
    seek: (vm: Vm, descriptor: Ref, position: bigint) => {
      const file = fileOf(vm, descriptor);
      if (position >= 0) file.seek(Number(position));
      return BigInt(file.tell());
    },
    size: (vm: Vm, descriptor: Ref) => BigInt(fileOf(vm, descriptor).size()),
    available: (vm: Vm, descriptor: Ref) => availableIn(fileOf(vm, descriptor)),
    isOther: (vm: Vm, descriptor: Ref) => {
      const file = fileOf(vm, descriptor);
      return !(file instanceof DiskFile && (isRegular({ mode: file.type }) || isDirectory({ mode: file.type })));
    },
    truncate: (vm: Vm, descriptor: Ref, size: bigint) => (fileOf(vm, descriptor).truncate(Number(size)), 0),
    force: (vm: Vm, descriptor: Ref) => (fileOf(vm, descriptor).sync(), 0),
    // Java keeps the program's own locks apart. Node cannot take one that other processes would see.
    lock: () => LOCKED,
    release: nothing,
    setDirect: (vm: Vm, descriptor: Ref) => {
      const file = vm.service(Descriptors).onDisk(vm.heap.get(descriptor, 'fd'));
      return vm.service(FileSystem).space(file.path).blockSize;
    },
    close: closeDescriptor,
    closeIntFD: (vm: Vm, fd: number) => vm.service(Descriptors).remove(fd),
    // Wakes a thread that waits on a pipe which another thread is closing.
    preClose: (vm: Vm, descriptor: Ref) => {
      const file = fileOf(vm, descriptor);
      if (file instanceof PipeReader || file instanceof PipeWriter) file.close();
    },
    transferTo,
    transferFrom,
    canTransferToFromOverlappedMap: () => true,
    allocationGranularity: () => BigInt(MAPPING_ALIGNMENT),
    map,
    unmap,
  }),
);

function configureBlocking(vm: Vm, descriptor: Ref, isBlocking: number): void {
  const file = fileOf(vm, descriptor);
  if (file instanceof PipeReader) file.isBlocking = isBlocking !== 0;
}

/** Gives both descriptors, the reader's in the upper half. */
function makePipe(vm: Vm, isBlocking: number): bigint {
  const descriptors = vm.service(Descriptors);
  const reader = new PipeReader();
  reader.isBlocking = isBlocking !== 0;
  return (BigInt(descriptors.add(reader)) << 32n) | BigInt(descriptors.add(new PipeWriter(reader)));
}

const nativeThread = (vm: Vm): bigint => BigInt(vm.scheduler.current.id + 1);

export const channelNatives: Natives = {
  'sun/nio/ch/FileDispatcherImpl': dispatcher,
  'sun/nio/ch/UnixFileDispatcherImpl': dispatcher,
  'sun/nio/ch/UnixDispatcher': dispatcher,
  // There are no sockets, but later JDKs use it for pipes.
  'sun/nio/ch/SocketDispatcher': dispatcher,
  'sun/nio/ch/FileChannelImpl': translating(asIoException, {
    initIDs: () => BigInt(MAPPING_ALIGNMENT),
    maxDirectTransferSize0: () => MOST_BYTES,
    transferTo0: (vm: Vm, _self: Ref, from: Ref, position: bigint, count: bigint, to: Ref) =>
      transferTo(vm, from, position, count, to),
    map0: (vm: Vm, self: Ref, mode: MapMode, position: bigint, length: bigint, isSync: number) =>
      map(vm, vm.heap.get(self, 'fd'), mode, position, length, isSync),
    unmap0: unmap,
  }),
  'java/nio/MappedMemoryUtils': translating(asIoException, {
    force0: (vm: Vm, _descriptor: Ref, address: bigint, length: bigint) =>
      vm.service(Mappings).force(Number(address), Number(length)),
    // A copy is always in memory.
    isLoaded0: () => true,
    load0: nothing,
    unload0: nothing,
  }),
  'sun/nio/ch/FileKey': translating(asIoException, {
    'init(Ljava/io/FileDescriptor;)V': (vm: Vm, self: Ref, descriptor: Ref) => {
      const { dev, ino } = fileOf(vm, descriptor).status();
      vm.heap.setPresent(self, { st_dev: BigInt(dev), st_ino: BigInt(ino) });
    },
    'init(Ljava/io/FileDescriptor;[J)V': (vm: Vm, descriptor: Ref, result: Ref) => {
      const { dev, ino } = fileOf(vm, descriptor).status();
      vm.heap.setLongs(result, [BigInt(dev), BigInt(ino)]);
    },
  }),
  'sun/nio/ch/IOUtil': translating(asIoException, {
    fdVal: (vm: Vm, descriptor: Ref) => vm.heap.get(descriptor, 'fd'),
    setfdVal: (vm: Vm, descriptor: Ref, fd: number) => vm.heap.set(descriptor, 'fd', fd),
    fdLimit: () => MOST_DESCRIPTORS,
    iovMax: () => MOST_IOVECS,
    writevMax: () => BigInt(MOST_BYTES),
    configureBlocking,
    makePipe,
  }),
  // A signal would get a thread out of a system call. Here, closing what it waits for does that.
  'sun/nio/ch/NativeThread': {
    ...withZeroSuffix({ init: nothing, current: nativeThread, signal: nothing, supportPendingSignals: () => true }),
    'current()J': nativeThread,
  },
  // A virtual thread has no carrier to give up, so it blocks as others do, and needs no poller.
  'sun/nio/ch/SourceChannelImpl': { 'configureSocketNonBlockingIfVirtualThread()V': nothing },
};
