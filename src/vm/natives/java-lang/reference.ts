import { VM_GLOBALS } from '../../../layout/address-space.js';
import type { Ref } from '../../../layout/memory.js';
import { ThreadStatus } from '../../../layout/threads.js';
import { PENDING_REFERENCES } from '../../core/globals.js';
import { Finalization } from '../../heap/finalization.js';
import { block } from '../../task.js';
import { startDormantThreads } from '../../threads/lifecycle.js';
import type { Vm } from '../../vm.js';
import type { Natives } from '../native.js';

const pending = (vm: Vm): Ref => vm.memory.i32(VM_GLOBALS + PENDING_REFERENCES);

/** The caller waits for the Reference Handler, which may not have run since the boot left it work. */
function hasReferencePendingList(vm: Vm): boolean {
  if (pending(vm) !== 0) startDormantThreads(vm);
  return pending(vm) !== 0;
}

const referentNatives: Natives[string] = {
  refersTo0: (vm: Vm, self: Ref, object: Ref) => vm.heap.get(self, 'referent') === object,
  clear0: (vm: Vm, self: Ref) => vm.heap.set(self, 'referent', 0),
};

export const referenceNatives: Natives = {
  'java/lang/ref/Reference': {
    ...referentNatives,
    hasReferencePendingList,
    waitForReferencePendingList: (vm: Vm) =>
      pending(vm) !== 0 ? undefined : block({ status: ThreadStatus.internal, until: () => pending(vm) !== 0 }),
    getAndClearReferencePendingList: (vm: Vm) => {
      const first = pending(vm);
      vm.writer.i32(VM_GLOBALS + PENDING_REFERENCES, 0);
      return first;
    },
  },
  'java/lang/ref/PhantomReference': referentNatives,
  'java/lang/ref/Finalizer': {
    isFinalizationEnabled: () => true,
    'runFinalization()V': (vm: Vm) => vm.service(Finalization).runDue(),
  },
  'java/lang/ref/Finalizer$FinalizerThread': { 'run()V': (vm: Vm) => vm.service(Finalization).serve() },
};
