// Verification of the program's own classes (JVMS §4.10). The JDK's, and those that it generates, are trusted.
import type { ClassFile, Member } from '../../classfile/class-file.js';
import { slotKinds } from '../../classfile/slot-kinds.js';
import {
  type Asking,
  checkFormat,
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
import { PassedChecks, type Question } from './passed-checks.js';
import type { RuntimeClass } from './runtime-class.js';

/** Without the verifier: by method and pc, what it would have objected to. */
class Objections {
  readonly byMethod = new Map<Member, Map<number, VerifyFailure>>();
}

export function checkWellFormed(vm: Vm, file: ClassFile): void {
  const passed = vm.service(PassedChecks);
  if (passed.isWellFormed(file)) return;
  checkFormat(file);
  passed.add(file);
}

export function* verify(vm: Vm, type: RuntimeClass): Task {
  const failure = vm.spec.verify ? yield* verifyOnce(vm, type) : checkStaticConstraints(type.file);
  if (failure) throw new JavaError(failure.javaClass, explainFailure(failure));
  if (!vm.spec.verify) yield* noteObjections(vm, type);
}

function* verifyOnce(vm: Vm, type: RuntimeClass): Task<VerifyFailure | undefined> {
  const passed = vm.service(PassedChecks);
  const earlier = passed.questionsOf(type.file);
  let isSame = earlier !== undefined;
  for (const [name, fingerprint] of earlier ?? []) {
    isSame &&= passed.fingerprint(yield* askFor(vm, type, name), type) === fingerprint;
  }
  if (isSame) return undefined;
  const questions: Question[] = [];
  const note = (name: string, other: RuntimeClass): unknown => questions.push([name, passed.fingerprint(other, type)]);
  const failure = yield* answer(vm, type, verifyClass(type.file), note);
  if (!failure) passed.add(type.file, questions);
  return failure;
}

function* askFor(vm: Vm, asker: RuntimeClass, name: string): Task<RuntimeClass> {
  return name === asker.file.name ? asker : yield* loadClass(vm, asker.loader, name);
}

/** Loads the classes that a check of `type` asks for. */
function* answer<T>(
  vm: Vm,
  type: RuntimeClass,
  asking: Asking<T>,
  note?: (name: string, other: RuntimeClass) => unknown,
): Task<T> {
  const facts = (other: RuntimeClass): ClassFacts =>
    factsOf(other.file, other.superclass && facts(other.superclass), other.loader === type.loader);
  let step = asking.next();
  while (!step.done) {
    const other = yield* askFor(vm, type, step.value);
    note?.(step.value, other);
    step = asking.next(facts(other));
  }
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
