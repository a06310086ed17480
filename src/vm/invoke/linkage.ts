// Links `invokedynamic` and signature-polymorphic calls. The bootstrap methods that javac uses in nearly every program
// are linked directly, because the JDK's own take up to millions of steps; any other runs as it does on HotSpot.
import { ReferenceKind } from '../../classfile/constant-pool.js';
import type { Ref } from '../../layout/memory.js';
import { LinkageFailures } from '../classes/failures.js';
import { initialize } from '../classes/initialization.js';
import { resolveMethod } from '../classes/resolution.js';
import type { RuntimeClass } from '../classes/runtime-class.js';
import type { Task } from '../task.js';
import type { Vm } from '../vm.js';
import { linkConcat, linkConcatWithConstants } from './concatenation.js';
import {
  bootstrapOf,
  methodTypeOf,
  resolveHandleConstant,
  staticArguments,
  upcall,
  wrappingExceptions,
} from './constants.js';
import { linkLambda } from './lambdas.js';
import { linkRecordMethod } from './records.js';
import type { CallSite, DirectLinker, Linkage } from './spinning.js';

/** `cell` tells apart the instructions that share a pool entry: each is a call site of its own. */
export function linkCallSite(vm: Vm, from: RuntimeClass, index: number, cell: number): Task<Linkage> {
  return vm.service(LinkageFailures).attempt(`${cell}`, wrappingExceptions(vm, bootstrap(vm, from, index)), false);
}

export function* linkPolymorphicCall(vm: Vm, from: RuntimeClass, index: number): Task<Linkage> {
  const { owner, name } = yield* resolveMethod(vm, from, index);
  const type = yield* methodTypeOf(vm, from.loader, from.file.pool.member(index).descriptor);
  return yield* linkInJava(
    vm,
    'linkMethod',
    from.mirror,
    ReferenceKind.invokeVirtual,
    owner.mirror,
    vm.strings.intern(name),
    type,
  );
}

function* bootstrap(vm: Vm, from: RuntimeClass, index: number): Task<Linkage> {
  const { name, descriptor } = from.file.pool.dynamic(index);
  const { method, args } = bootstrapOf(from, index);
  const site = { from, index, name, descriptor, args };
  const linkDirectly = directLinker(site, method);
  const linkage = linkDirectly && (yield* linkDirectly(vm, site));
  if (linkage) return linkage;

  const handle = yield* resolveHandleConstant(vm, from, method);
  const type = yield* methodTypeOf(vm, from.loader, descriptor);
  const values = yield* staticArguments(vm, from, args);
  return yield* linkInJava(vm, 'linkCallSite', from.mirror, handle, vm.strings.intern(name), type, values);
}

function directLinker({ from, args }: CallSite, handle: number): DirectLinker | undefined {
  const { pool } = from.file;
  const { owner, name } = pool.member(pool.methodHandle(handle).reference);
  switch (`${owner}.${name}`) {
    case 'java/lang/invoke/LambdaMetafactory.metafactory':
      return args.length === 3 ? linkLambda : undefined;
    case 'java/lang/invoke/LambdaMetafactory.altMetafactory':
      return args.length > 3 ? linkLambda : undefined;
    case 'java/lang/invoke/StringConcatFactory.makeConcat':
      return linkConcat;
    case 'java/lang/invoke/StringConcatFactory.makeConcatWithConstants':
      return linkConcatWithConstants;
    case 'java/lang/runtime/ObjectMethods.bootstrap':
      return linkRecordMethod;
    default:
      return undefined;
  }
}

/** The JDK's linkers return a MemberName, and put the appendix in an array that is their last argument. */
function* linkInJava(vm: Vm, linker: string, ...args: Ref[]): Task<Linkage> {
  const { classes, heap } = vm;
  const appendix = heap.newArrayOf('java/lang/Object', [0]);
  const target = classes.method(heap.get(yield* upcall(vm, linker, ...args, appendix), 'vmTarget'));
  yield* initialize(vm, target.owner);
  return { target, appendix: heap.elements(appendix)[0] };
}
