// The natives that ask who is on the stack.
import { Access } from '../../../classfile/access.js';
import type { Ref } from '../../../layout/memory.js';
import { isJdkLoader } from '../../classes/loaders.js';
import type { RuntimeMethod } from '../../classes/members.js';
import type { Vm } from '../../vm.js';
import { type Natives, nothing } from '../native.js';

/** Whether it only passes a call on, for reflection or a method handle. */
function isGoBetween(method: RuntimeMethod): boolean {
  const { owner } = method;
  if (owner.layout.origin === 'own') return false;
  return (
    (owner.name === 'java/lang/reflect/Method' && method.name === 'invoke') ||
    owner.extendsBootClass('jdk/internal/reflect/MethodAccessorImpl') ||
    method.hasAnnotation('Ljava/lang/invoke/LambdaForm$Compiled;')
  );
}

/** The class that called the caller of `getCallerClass`. */
function getCallerClass(vm: Vm): Ref {
  let depth = 0;
  for (const { method } of vm.scheduler.current.frames()) {
    if (depth++ >= 2 && !isGoBetween(method)) return method.owner.mirror;
  }
  return 0;
}

function getClassContext(vm: Vm): Ref {
  const methods = [...vm.scheduler.current.frames()].map(({ method }) => method);
  const callers = methods.filter((method) => !method.is(Access.native) && !isGoBetween(method));
  return vm.heap.newMirrors(callers.map(({ owner }) => owner));
}

/** The innermost loader that is not the JDK's. */
function latestUserDefinedLoader(vm: Vm): Ref {
  for (const { method } of vm.scheduler.current.frames()) {
    const { loader } = method.owner;
    if (!isJdkLoader(vm, loader) && !method.owner.extendsBootClass('jdk/internal/reflect/MagicAccessorImpl'))
      return loader;
  }
  return 0;
}

const domainOf = (vm: Vm, mirror: Ref): Ref => mirror && vm.heap.get(mirror, 'vmProtectionDomain');

/** The protection domains on the stack, down to the innermost `doPrivileged`. Null stands for full privilege. */
function getStackAccessControlContext(vm: Vm): Ref {
  const { classes, heap } = vm;
  const thread = vm.scheduler.current;
  const domains: Ref[] = [];
  let privilegedContext: Ref | undefined;
  for (const frame of thread.frames()) {
    const { name, owner } = frame.method;
    let caller = owner.mirror;
    if (name === 'executePrivileged' && owner.name === 'java/security/AccessController') {
      [privilegedContext, caller] = [thread.local(frame, 1), thread.local(frame, 2)];
    }
    const domain = domainOf(vm, caller);
    if (domain !== 0 && domain !== domains.at(-1)) domains.push(domain);
    if (privilegedContext !== undefined) break;
  }
  if (domains.length === 0 && privilegedContext === 0) return 0;

  const context = heap.newObject(classes.boot('java/security/AccessControlContext'));
  heap.setPresent(context, {
    context: domains.length && heap.newArrayOf('java/security/ProtectionDomain', domains),
    privilegedContext: privilegedContext ?? 0,
    isPrivileged: privilegedContext !== undefined,
    isAuthorized: true,
  });
  return context;
}

export const callerNatives: Natives = {
  'jdk/internal/reflect/Reflection': { getCallerClass },
  'jdk/internal/misc/VM': { latestUserDefinedLoader0: latestUserDefinedLoader },
  'java/lang/SecurityManager': { getClassContext },
  'java/security/AccessController': {
    getStackAccessControlContext,
    getInheritedAccessControlContext: (vm: Vm) =>
      vm.heap.get(vm.scheduler.current.object, 'inheritedAccessControlContext'),
    getProtectionDomain: domainOf,
    ensureMaterializedForStackWalk: nothing,
  },
};
