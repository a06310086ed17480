// Verification of the program's own classes (JVMS §4.10). The JDK's, and those that it generates, are trusted.
import { slotKinds } from '../../classfile/slot-kinds.js';
import {
  checkStaticConstraints,
  type ClassFacts,
  explainFailure,
  factsOf,
  verifyClass,
} from '../../classfile/verifier.js';
import { JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';
import { loadClass } from './loading.js';
import type { RuntimeMethod } from './members.js';
import type { RuntimeClass } from './runtime-class.js';

export function* verify(vm: Vm, type: RuntimeClass): Task {
  const failure = vm.spec.verify ? yield* runVerifier(vm, type) : checkStaticConstraints(type.file);
  if (failure) throw new JavaError(failure.javaClass, explainFailure(failure));
}

function* runVerifier(vm: Vm, type: RuntimeClass): Task<ReturnType<typeof checkStaticConstraints>> {
  const facts = (other: RuntimeClass): ClassFacts =>
    factsOf(other.file, other.superclass && facts(other.superclass), other.loader === type.loader);
  const verifier = verifyClass(type.file);
  let step = verifier.next();
  while (!step.done)
    step = verifier.next(facts(step.value === type.file.name ? type : yield* loadClass(vm, type.loader, step.value)));
  return step.value;
}

/** Without the verifier, code runs up to the instruction that it would have objected to, which then throws. */
export function isUnsafe(vm: Vm, { owner, member }: RuntimeMethod, pc: number): boolean {
  return !vm.spec.verify && owner.layout.origin === 'own' && (slotKinds(owner.file, member)?.isFault(pc) ?? false);
}
