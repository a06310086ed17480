import { Access } from '../../classfile/access.js';
import type { Primitive } from '../../layout/memory.js';
import type { RuntimeMethod } from '../classes/members.js';
import { Intrinsic } from '../core/intrinsic.js';
import { JavaError } from '../task.js';
import type { Vm } from '../vm.js';
import { intrinsicOf } from './intrinsics.js';
import { type Native, type NativeResult, nothing } from './native.js';
import { nativeTables } from './tables.js';

let byClass: Map<string, Record<string, Native | undefined>> | undefined;

/** JNI's set-up, which natives written here do not need. */
const SET_UP = new Set(['registerNatives', 'initIDs']);

export function nativeOf(method: RuntimeMethod): Native | undefined {
  if (method.native === undefined) method.native = method.owner.layout.origin === 'jdk' ? (find(method) ?? null) : null;
  return method.native ?? undefined;
}

export function runNative(vm: Vm, method: RuntimeMethod, args: readonly Primitive[]): NativeResult {
  const native = nativeOf(method);
  if (!native) throw new JavaError('UnsatisfiedLinkError', `'${method}'`);
  return native(vm, ...(args as never[]));
}

function find(method: RuntimeMethod): Native | undefined {
  const intrinsic = intrinsicOf(method);
  if (intrinsic >= Intrinsic.sqrt) return (vm: Vm, x: number, y: number) => vm.core.calculate(intrinsic, x, y);
  if (!byClass) {
    byClass = new Map();
    for (const [name, natives] of nativeTables().flatMap((table) => Object.entries(table))) {
      byClass.set(name, Object.assign(byClass.get(name) ?? Object.create(null), natives));
    }
  }
  const natives = byClass.get(method.owner.name);
  const exact = natives?.[method.name + method.descriptor];
  if (exact || !method.is(Access.native)) return exact;
  return natives?.[method.name] ?? (SET_UP.has(method.name) ? nothing : undefined);
}
