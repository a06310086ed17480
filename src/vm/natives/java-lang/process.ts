// The environment, this process, and the child processes that there cannot be.
import type { Ref } from '../../../layout/memory.js';
import { callVirtual, construct } from '../../calls.js';
import type { Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import { accountName } from '../../world/accounts.js';
import { bytesOf, fromHost, fromJava, toByteArray, toJava } from '../../world/os-string.js';
import { refusing } from '../failures.js';
import { type Natives, nothing } from '../native.js';

function* checkPermission(vm: Vm, name: string): Task {
  const system = vm.classes.boot('java/lang/System');
  const manager = system.fieldNamed('security') ? vm.heap.getStatic(system, 'security') : 0;
  if (manager === 0) return;
  const text = vm.strings.create(name);
  const permission = yield* construct(vm, 'java/lang/RuntimePermission', '(Ljava/lang/String;)V', text);
  yield* callVirtual(vm, manager, 'checkPermission(Ljava/security/Permission;)V', permission);
}

/** The JDK would read the whole environment to find one variable, and the trace would then hold every secret in it. */
function* getenv(vm: Vm, string: Ref): Task<Ref> {
  yield* checkPermission(vm, `getenv.${vm.strings.text(string)}`);
  const name = bytesOf(fromJava(vm, string)).toString();
  const value = vm.door.ask(`getenv ${name}`, () =>
    Object.keys(process.env).includes(name) ? fromHost(process.env[name] ?? '') : null,
  );
  return value === null ? 0 : toJava(vm, value);
}

function environ(vm: Vm): Ref {
  const texts = vm.door.ask('environ', () =>
    Object.entries(process.env).flatMap(([name, value]) => [fromHost(name), fromHost(value ?? '')]),
  );
  const arrays = texts.map((text) => toByteArray(vm, text));
  return vm.heap.newArrayOf('[B', arrays);
}

class ProcessId {
  readonly value: number;

  constructor(vm: Vm) {
    this.value = vm.door.ask('getpid', () => process.pid);
  }
}

export const processId = (vm: Vm): number => vm.service(ProcessId).value;

function getUnixInfo(vm: Vm, self: Ref): void {
  const [uid, gid, ...groups] = vm.door.ask('user ids', () => [
    process.getuid?.() ?? -1,
    process.getgid?.() ?? -1,
    ...(process.getgroups?.() ?? []),
  ]);
  const name = accountName(vm, 'passwd', uid);
  const username = name === null ? 0 : toJava(vm, name);
  vm.heap.setPresent(self, { uid, gid, username, groups: vm.heap.newLongs(groups) });
}

// What `isAlive0` gives in place of a start time.
const STARTED_SOMETIME = 0n;
const NO_SUCH_PROCESS = -1n;

export const processNatives: Natives = {
  'java/lang/System': { 'getenv(Ljava/lang/String;)Ljava/lang/String;': getenv },
  'java/lang/ProcessEnvironment': { environ },
  'java/lang/ProcessImpl': {
    init: nothing,
    // Not `forkAndExec`: on the way there, the JDK reads the whole environment.
    'start([Ljava/lang/String;Ljava/util/Map;Ljava/lang/String;[Ljava/lang/ProcessBuilder$Redirect;Z)Ljava/lang/Process;':
      refusing('Child processes'),
  },
  // The program sees no process but its own.
  'java/lang/ProcessHandleImpl': {
    initNative: nothing,
    getCurrentPid0: (vm: Vm) => BigInt(processId(vm)),
    isAlive0: (vm: Vm, pid: bigint) => (Number(pid) === processId(vm) ? STARTED_SOMETIME : NO_SUCH_PROCESS),
    parent0: () => NO_SUCH_PROCESS,
    getProcessPids0: (vm: Vm, parent: bigint, pids: Ref) => {
      if (parent !== 0n) return 0;
      vm.heap.setLongs(pids, [processId(vm)]);
      return 1;
    },
  },
  'com/sun/security/auth/module/UnixSystem': { getUnixInfo },
  // Every part of it is optional.
  'java/lang/ProcessHandleImpl$Info': { info0: nothing },
};
