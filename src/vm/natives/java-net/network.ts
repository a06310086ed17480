// The program runs on a machine with only a loopback interface, and can open no socket even there.
import { hostname } from 'node:os';
import type { Ref } from '../../../layout/memory.js';
import { callStatic, callVirtual, construct } from '../../calls.js';
import { JavaError, type Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import { refusing } from '../failures.js';
import { type Natives, no, nothing } from '../native.js';

const ADDRESS = 'java/net/InetAddress';
const INTERFACE = 'java/net/NetworkInterface';
const LOOPBACK = { name: 'lo', index: 1, mtu: 65536, prefixLength: 8, bytes: Uint8Array.of(127, 0, 0, 1) };

const noSockets = refusing('Sockets', 'java/net/SocketException');
const noSelectors = refusing('Selectors and asynchronous sockets');

const localHostName = (vm: Vm): string => vm.door.ask('hostname', hostname);

function unknownHost(name: string): JavaError {
  return new JavaError('java/net/UnknownHostException', `${name}: Network look-ups are not supported by jvmtrace`);
}

function loopbackAddress(vm: Vm, name: Ref): Task<Ref> {
  const selector = `getByAddress(Ljava/lang/String;[B)L${ADDRESS};`;
  return callStatic(vm, ADDRESS, selector, name, vm.heap.newBytes(LOOPBACK.bytes));
}

function* lookUp(vm: Vm, _self: Ref, name: Ref): Task<Ref> {
  const text = vm.strings.text(name);
  if (text.toLowerCase() !== 'localhost' && text !== localHostName(vm)) throw unknownHost(text);
  return vm.heap.newArrayOf(ADDRESS, [yield* loopbackAddress(vm, name)]);
}

function isLoopback(vm: Vm, bytes: Ref): boolean {
  return vm.heap.bytes(bytes).equals(LOOPBACK.bytes);
}

function* isLoopbackAddress(vm: Vm, address: Ref): Task<boolean> {
  return isLoopback(vm, yield* callVirtual(vm, address, 'getAddress()[B'));
}

function* loopbackInterface(vm: Vm): Task<Ref> {
  const { heap, strings } = vm;
  const address = yield* loopbackAddress(vm, 0);
  const binding = yield* construct(vm, 'java/net/InterfaceAddress', '()V');
  heap.setPresent(binding, { address, maskLength: LOOPBACK.prefixLength });
  const result = yield* construct(vm, INTERFACE, '()V');
  heap.setPresent(result, {
    name: strings.create(LOOPBACK.name),
    displayName: strings.create(LOOPBACK.name),
    index: LOOPBACK.index,
    addrs: heap.newArrayOf(ADDRESS, [address]),
    bindings: heap.newArrayOf('java/net/InterfaceAddress', [binding]),
    childs: heap.newArrayOf(INTERFACE, []),
  });
  return result;
}

/** poll(2)'s events, which sun.nio.ch.Net reads before it can be told that there are no sockets. */
const POLL_EVENTS = { pollin: 1, pollout: 4, pollconn: 4, pollerr: 8, pollhup: 16, pollnval: 32 };

/** Linux's `struct epoll_event`, likewise. */
const EPOLL_EVENT = { eventSize: () => 12, eventsOffset: () => 0, dataOffset: () => 4 };

export const networkNatives: Natives = {
  [ADDRESS]: { init: nothing, isIPv4Available: () => true, isIPv6Supported: no },
  'java/net/InetAddressImplFactory': { isIPv6Supported: no },
  'java/net/Inet4Address': { init: nothing },
  'java/net/Inet6Address': { init: nothing },
  'java/net/Inet4AddressImpl': {
    getLocalHostName: (vm: Vm) => vm.strings.create(localHostName(vm)),
    lookupAllHostAddr: lookUp,
    getHostByAddr: (vm: Vm, _self: Ref, bytes: Ref) => {
      if (!isLoopback(vm, bytes)) throw unknownHost(vm.heap.bytes(bytes).join('.'));
      return vm.strings.create('localhost');
    },
    isReachable0: (vm: Vm, _self: Ref, bytes: Ref) => isLoopback(vm, bytes) || noSockets(),
  },
  [INTERFACE]: {
    init: nothing,
    *getAll(vm: Vm) {
      return vm.heap.newArrayOf(INTERFACE, [yield* loopbackInterface(vm)]);
    },
    getByName0: (vm: Vm, name: Ref) => (vm.strings.text(name) === LOOPBACK.name ? loopbackInterface(vm) : 0),
    getByIndex0: (vm: Vm, index: number) => (index === LOOPBACK.index ? loopbackInterface(vm) : 0),
    *getByInetAddress0(vm: Vm, address: Ref) {
      return (yield* isLoopbackAddress(vm, address)) ? yield* loopbackInterface(vm) : 0;
    },
    boundInetAddress0: isLoopbackAddress,
    isUp0: () => true,
    isLoopback0: () => true,
    isP2P0: no,
    supportsMulticast0: no,
    getMacAddr0: () => 0,
    getMTU0: () => LOOPBACK.mtu,
  },
  'sun/net/spi/DefaultProxySelector': { init: no },

  'sun/nio/ch/Net': {
    ...Object.fromEntries(Object.entries(POLL_EVENTS).map(([name, bit]) => [`${name}Value`, () => bit])),
    isExclusiveBindAvailable: () => -1,
    isIPv6Available0: no,
    isReusePortAvailable0: no,
    shouldShutdownWriteBeforeClose0: no,
    socket0: noSockets,
  },
  'sun/nio/ch/UnixDomainSockets': { init: () => true, socket0: noSockets },
  'sun/nio/ch/EPoll': { ...EPOLL_EVENT, create: noSelectors },
  'sun/nio/ch/InheritedChannel': { 'getChannel()Ljava/nio/channels/Channel;': () => 0 },
  'jdk/net/LinuxSocketOptions': {
    quickAckSupported0: no,
    keepAliveOptionsSupported0: no,
    incomingNapiIdSupported0: no,
  },
  'java/net/DatagramPacket': { init: nothing },
  // The implementations from before sun.nio.ch took over, which a system property can still choose.
  'java/net/PlainSocketImpl': { initProto: nothing, socketCreate: noSockets },
  'java/net/PlainDatagramSocketImpl': { init: nothing, datagramSocketCreate: noSockets },
};
