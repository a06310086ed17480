// What the JDK's small objects stand for, read from their fields.
import { nullPointerMessage } from '../classfile/null-message.js';
import { boxedType } from '../classfile/primitives.js';
import { BACKTRACE_HIDDEN_TOP } from '../layout/objects.js';
import { remembered } from '../support/remembered.js';
import type { ReplayMethod } from './classes.js';
import type { Heap } from './heap.js';
import type { ObjectValue, PrimitiveValue } from './values.js';

/** For reading by name the fields of a superclass, which one of the JDK's subclasses may hide. Undefined if it is no such object. */
export function viewAs(object: ObjectValue, className: string): ObjectValue | undefined {
  let type: ObjectValue['class'] | undefined = object.class;
  while (type && type.layout.name !== className) type = type.superclass;
  return type && { ...object, class: type };
}

export function boxedValue(heap: Heap, object: ObjectValue): PrimitiveValue | undefined {
  const value = boxedType(object.class.layout.name) ? heap.field(object, 'value') : undefined;
  return value && 'value' in value ? value : undefined;
}

export function enumName(heap: Heap, object: ObjectValue): string | undefined {
  return heap.string(heap.objectField(viewAs(object, 'java/lang/Enum'), 'name'));
}

/** The text of a StringBuilder or StringBuffer. */
export function builderText(heap: Heap, object: ObjectValue): string | undefined {
  if (object.class.superclass?.layout.name !== 'java/lang/AbstractStringBuilder') return undefined;
  const [bytes, coder, count] = ['value', 'coder', 'count'].map((name) => heap.field(object, name));
  if (bytes?.kind !== 'object' || coder?.kind !== 'byte' || count?.kind !== 'int') return undefined;
  return heap.memory.stringContent(bytes.address, coder.value).slice(0, count.value);
}

/** What `getMessage` gives, unless the program overrides it. */
export function exceptionMessage(heap: Heap, object: ObjectValue): string | undefined {
  const throwable = viewAs(object, 'java/lang/Throwable');
  const message = heap.string(heap.objectField(throwable, 'detailMessage'));
  if (message !== undefined || object.class.layout.name !== 'java/lang/NullPointerException') return message;
  const backtrace = heap.objectField(throwable, 'backtrace');
  const [flag, method, pc] = (backtrace ? heap.elements(backtrace, 0, 3) : []).map((word) =>
    word.kind === 'int' ? word.value : -1,
  );
  return flag !== BACKTRACE_HIDDEN_TOP && pc >= 0 ? nullMessageAt(heap.classes.method(method), pc) : undefined;
}

const nullMessages = new WeakMap<ReplayMethod, Map<number, string | undefined>>();

function nullMessageAt(method: ReplayMethod, pc: number): string | undefined {
  const byPc = remembered(nullMessages, method, () => new Map<number, string | undefined>());
  return remembered(byPc, pc, () => nullPointerMessage(method.owner.requireFile(), method.member, pc));
}
