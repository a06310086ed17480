// Making exceptions, and their backtraces.
import { lineAt, sourceFile } from '../classfile/attributes.js';
import { nullPointerMessage } from '../classfile/null-message.js';
import type { Ref } from '../layout/memory.js';
import { BACKTRACE_HIDDEN_TOP } from '../layout/objects.js';
import type { RuntimeMethod } from './classes/members.js';
import { JavaError } from './task.js';
import type { Vm } from './vm.js';

/** HotSpot's MaxJavaStackTraceDepth. */
const MOST_FRAMES = 1024;

export interface BacktraceFrame {
  readonly method: RuntimeMethod;
  /** -1 in a method that the VM implements. */
  readonly pc: number;
}

/** The object of an exception. It is made as Throwable's constructors would, but in no steps and with little stack. */
export function throwableOf(vm: Vm, error: JavaError): Ref {
  if (error.object !== 0) return error.object;
  const { classes, heap } = vm;
  const type = classes.boot(error.className);
  const throwable = heap.newObject(type);
  heap.set(throwable, 'detailMessage', vm.strings.createOrNull(error.detail));
  heap.set(throwable, 'cause', throwable);
  if (heap.has(throwable, 'stackTrace')) {
    heap.set(throwable, 'stackTrace', heap.getStatic(type, 'UNASSIGNED_STACK'));
    heap.set(throwable, 'suppressedExceptions', heap.getStatic(type, 'SUPPRESSED_SENTINEL'));
    heap.setPresent(throwable, { extendedMessageState: 1 });
  }
  fillInBacktrace(vm, throwable, false);
  return (error.object = throwable);
}

/** To throw an existing object from host code. */
export function rethrow(vm: Vm, throwable: Ref): JavaError {
  return new JavaError(vm.classes.of(throwable).name, undefined, throwable);
}

export function causedBy(vm: Vm, error: JavaError, cause: JavaError): JavaError {
  vm.heap.set(throwableOf(vm, error), 'cause', throwableOf(vm, cause));
  return error;
}

/** Whether something caught by host code is a Java exception of a class of the bootstrap loader. */
export function isInstanceOf(vm: Vm, error: unknown, className: string): error is JavaError {
  if (!(error instanceof JavaError)) return false;
  const type = error.object === 0 ? vm.classes.boot(error.className) : vm.classes.of(error.object);
  return type.extendsBootClass(className);
}

/** As `Throwable.toString`, without running it. */
export function describeThrowable(vm: Vm, throwable: Ref): string {
  const { javaName } = vm.classes.of(throwable);
  let message = vm.strings.textOrUndefined(vm.heap.get(throwable, 'detailMessage'));
  if (javaName === 'java.lang.NullPointerException') message ??= explainNull(vm, throwable);
  return javaName + (message === undefined ? '' : `: ${message}`);
}

/** The helpful message of a NullPointerException that the VM threw, in a frame that a stack trace shows. */
export function explainNull(vm: Vm, throwable: Ref): string | undefined {
  const { frames, isTopHidden } = readBacktrace(vm, vm.heap.get(throwable, 'backtrace'));
  if (isTopHidden || !(frames[0]?.pc >= 0)) return undefined;
  const [{ method, pc }] = frames;
  return nullPointerMessage(method.owner.file, method.member, pc);
}

export function fillInBacktrace(vm: Vm, throwable: Ref, isUnderConstruction: boolean): void {
  const type = vm.classes.of(throwable);
  const words = [0];
  let skipping = isUnderConstruction;
  for (const { method, pc } of vm.scheduler.current.frames()) {
    skipping &&= (method.name === 'fillInStackTrace' || method.name === '<init>') && type.extends(method.owner);
    if (skipping) continue;
    if (!method.isHidden) words.push(method.id, pc);
    else if (words.length === 1) words[0] = BACKTRACE_HIDDEN_TOP;
    if (words.length > 2 * MOST_FRAMES) break;
  }
  vm.heap.set(throwable, 'backtrace', vm.heap.newInts(words));
  vm.heap.set(throwable, 'depth', words.length >> 1);
}

/** Innermost first. */
export function readBacktrace(vm: Vm, backtrace: Ref): { frames: BacktraceFrame[]; isTopHidden: boolean } {
  const [flag, ...words] = backtrace === 0 ? [0] : vm.heap.elements(backtrace);
  const frames = [];
  for (let at = 0; at < words.length; at += 2) frames.push({ method: vm.classes.method(words[at]), pc: words[at + 1] });
  return { frames, isTopHidden: flag === BACKTRACE_HIDDEN_TOP };
}

/** As a line of a stack trace has it, less the module. */
export function describeFrame({ method, pc }: BacktraceFrame): string {
  const line = method.code && pc >= 0 ? lineAt(method.code, pc) : undefined;
  const file = sourceFile(method.owner.file);
  const place =
    pc < 0 ? 'Native Method' : file === undefined ? 'Unknown Source' : line === undefined ? file : `${file}:${line}`;
  return `${method.owner.javaName}.${method.name}(${place})`;
}

/** With its stack trace and causes, much as `printStackTrace` would, without running Java code. */
export function describeError(vm: Vm, error: JavaError): string {
  const parts = [];
  const seen = new Set<Ref>();
  for (let next = throwableOf(vm, error); next !== 0 && !seen.has(next); next = vm.heap.get(next, 'cause')) {
    seen.add(next);
    const { frames } = readBacktrace(vm, vm.heap.get(next, 'backtrace'));
    parts.push([describeThrowable(vm, next), ...frames.map((frame) => `\tat ${describeFrame(frame)}`)].join('\n'));
  }
  return parts.join('\nCaused by: ');
}
