// Verification of the program's own classes (JVMS §4.10). The JDK's, and those that it generates, are trusted.
import type { Member } from '../../classfile/class-file.js';
import { slotKinds } from '../../classfile/slot-kinds.js';
import {
  type Asking,
  checkStaticConstraints,
  type ClassFacts,
  explainFailure,
  factsOf,
  hazardsOf,
  verifyClass,
  type VerifyFailure,
} from '../../classfile/verifier.js';
import { JavaError, type Task } from '../task.js';
import type { Vm } from '../vm.js';
import { loadClass } from './loading.js';
import type { RuntimeMethod } from './members.js';
import type { RuntimeClass } from './runtime-class.js';

/** Without the verifier: by method and pc, what it would have objected to. */
class Objections {
  readonly byMethod = new Map<Member, Map<number, VerifyFailure>>();
}

export function* verify(vm: Vm, type: RuntimeClass): Task {
  const failure = vm.spec.verify ? yield* answer(vm, type, verifyClass(type.file)) : checkStaticConstraints(type.file);
  if (failure) throw new JavaError(failure.javaClass, explainFailure(failure));
  if (!vm.spec.verify) yield* noteObjections(vm, type);
}

/** Loads the classes that a check of `type` asks for. */
function* answer<T>(vm: Vm, type: RuntimeClass, asking: Asking<T>): Task<T> {
  const facts = (other: RuntimeClass): ClassFacts =>
    factsOf(other.file, other.superclass && facts(other.superclass), other.loader === type.loader);
  let step = asking.next();
  while (!step.done)
    step = asking.next(facts(step.value === type.file.name ? type : yield* loadClass(vm, type.loader, step.value)));
  return step.value;
}

function* noteObjections(vm: Vm, type: RuntimeClass): Task {
  const { byMethod } = vm.service(Objections);
  for (const { method, failure, holds } of hazardsOf(type.file)) {
    try {
      if (holds && (yield* answer(vm, type, holds()))) continue;
    } catch (error) {
      // A class that cannot be loaded has no objects to be mistaken, and no code to mistake them.
      if (error instanceof JavaError) continue;
      throw error;
    }
    byMethod.set(method, (byMethod.get(method) ?? new Map<number, VerifyFailure>()).set(failure.pc, failure));
  }
}

/** Without the verifier, code runs up to the instruction that it would have objected to, which then throws this. */
export function objectionTo(vm: Vm, method: RuntimeMethod, pc: number): string | undefined {
  const { owner, member, code } = method;
  if (vm.spec.verify || owner.layout.origin !== 'own') return undefined;
  const failure = vm.service(Objections).byMethod.get(member)?.get(pc);
  if (failure) return explainFailure(failure);
  const isUnsafe = pc >= (code?.bytes.length ?? 0) || slotKinds(owner.file, member)?.isFault(pc);
  return isUnsafe ? `The instruction at pc ${pc} of ${method} cannot run safely` : undefined;
}
