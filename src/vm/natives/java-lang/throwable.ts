import { lineAt, sourceFile } from '../../../classfile/attributes.js';
import type { Ref } from '../../../layout/memory.js';
import { type BacktraceFrame, explainNull, fillInBacktrace, readBacktrace } from '../../exceptions.js';
import type { Vm } from '../../vm.js';
import type { Natives } from '../native.js';

const NATIVE_LINE = -2;
const UNKNOWN_LINE = -1;

export function fillInElement({ heap, strings }: Vm, element: Ref, { method, pc }: BacktraceFrame): void {
  const { owner } = method;
  const file = sourceFile(owner.file);
  heap.set(element, 'declaringClassObject', owner.mirror);
  heap.set(element, 'declaringClass', strings.intern(owner.javaName));
  heap.set(element, 'methodName', strings.intern(method.name));
  heap.set(element, 'fileName', file === undefined ? 0 : strings.intern(file));
  heap.set(element, 'lineNumber', pc < 0 ? NATIVE_LINE : ((method.code && lineAt(method.code, pc)) ?? UNKNOWN_LINE));
  if (owner.loader !== 0) heap.set(element, 'classLoaderName', heap.get(owner.loader, 'name'));

  const module = heap.get(owner.mirror, 'module');
  const descriptor = module && heap.get(module, 'descriptor');
  if (descriptor === 0) return;
  const version = heap.get(descriptor, 'version');
  heap.set(element, 'moduleName', heap.get(module, 'name'));
  heap.set(element, 'moduleVersion', version && heap.get(version, 'version'));
}

/** The second argument is the Throwable on JDK 17, and its backtrace later. */
function initStackTraceElements(vm: Vm, elements: Ref, source: Ref): void {
  const { frames } = readBacktrace(vm, vm.classes.of(source).isArray ? source : vm.heap.get(source, 'backtrace'));
  vm.heap.elements(elements).forEach((element, index) => fillInElement(vm, element, frames[index]));
}

export const throwableNatives: Natives = {
  'java/lang/NullPointerException': {
    getExtendedNPEMessage: (vm: Vm, self: Ref) => vm.strings.createOrNull(explainNull(vm, self)),
  },
  'java/lang/Throwable': {
    fillInStackTrace: (vm: Vm, self: Ref) => {
      fillInBacktrace(vm, self, true);
      return self;
    },
  },
  'java/lang/StackTraceElement': { initStackTraceElements },
};
