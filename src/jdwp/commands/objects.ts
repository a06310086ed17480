// The commands about objects, but for threads and their groups.
import { FIRST_SCRATCH_ID } from '../../debugger/display.js';
import type { ReplayClass } from '../../replay/classes.js';
import { elementType } from '../../replay/heap.js';
import { viewAs } from '../../replay/jdk-objects.js';
import type { ObjectValue } from '../../replay/values.js';
import type { Objects } from '../objects.js';
import { decode, list } from '../wire/codec.js';
import { ErrorCode, refuse } from '../wire/constants.js';
import { fieldValue, untagged } from '../wire/values.js';
import { invokeOnObject } from './calls.js';
import type { Handlers } from './handlers.js';
import { staticValue } from './types.js';

/** In one reply. */
const MAX_ELEMENTS = 1 << 22;

export const ObjectReference: Handlers<'ObjectReference'> = {
  ReferenceType: ({ object }, { objects, types }) => types.tagged(objects.classOf(object)),
  GetValues({ object: id, fields }, debuggee) {
    const { objects, types } = debuggee;
    const object = objects.get(id);
    return fields.map((fieldId) => {
      const field = types.field(fieldId);
      if (field.isStatic) return objects.tagged(staticValue(field, debuggee));
      if (!types.isInstance(object, field.owner)) refuse(ErrorCode.invalidFieldId);
      return objects.tagged(objects.heapOf(object).field(object, field));
    });
  },
  // An IDE passes the variables that a lambda captures in the fields of an object that it has made.
  SetValues({ object: id, values }, { objects, types }) {
    const object = objects.get(id);
    if (object.id < FIRST_SCRATCH_ID) refuse(ErrorCode.notImplemented);
    const given = decode(list(fieldValue((field) => types.field(field).descriptor[0])), values);
    const writes = given.map(({ field: fieldId, value }) => {
      const field = types.field(fieldId);
      if (field.isStatic) refuse(ErrorCode.notImplemented);
      if (!types.isInstance(object, field.owner)) refuse(ErrorCode.invalidFieldId);
      return { field, datum: objects.valueFor(field.descriptor, value) };
    });
    for (const { field, datum } of writes) objects.sandbox.setField({ kind: 'field', object, field }, datum);
  },
  MonitorInfo({ object: id }, { objects, replay, threads }) {
    const object = objects.get(id);
    const lock = object.id < FIRST_SCRATCH_ID ? replay.threads.lockOf(object) : undefined;
    const waiters = replay.threads.live().filter(({ monitor }) => monitor?.id === object.id);
    return {
      owner: lock ? threads.idOf(lock.owner.id) : 0,
      entries: lock?.count ?? 0,
      waiters: waiters.map((thread) => threads.idOf(thread.id)),
    };
  },
  InvokeMethod: invokeOnObject,
  // Nothing is collected while the replay stands, and nothing can change what was collected in the recording.
  DisableCollection: ({ object }, { objects }) => void objects.get(object),
  EnableCollection: () => undefined,
  IsCollected: ({ object }, { objects }) => objects.find(object) === undefined,
};

export const StringReference: Handlers<'StringReference'> = {
  Value({ object }, { objects }) {
    const string = objects.get(object, 'java/lang/String');
    return objects.heapOf(string).string(string) ?? '';
  },
};

function arrayOf(id: number, objects: Objects): ObjectValue {
  const array = objects.get(id);
  return array.class.isArray ? array : refuse(ErrorCode.invalidArray);
}

function checkRange(start: number, count: number, length: number): void {
  if (start < 0 || start > length) refuse(ErrorCode.invalidIndex);
  if (count < 0 || start + count > length) refuse(ErrorCode.invalidLength);
}

export const ArrayReference: Handlers<'ArrayReference'> = {
  Length({ object }, { objects }) {
    const array = arrayOf(object, objects);
    return objects.heapOf(array).length(array);
  },
  GetValues({ object, start, length }, { objects }) {
    const array = arrayOf(object, objects);
    const heap = objects.heapOf(array);
    const count = length === -1 ? heap.length(array) - start : length;
    checkRange(start, count, heap.length(array));
    if (count > MAX_ELEMENTS) refuse(ErrorCode.outOfMemory);
    return { tag: elementType(array), values: heap.elements(array, start, count).map((each) => objects.tagged(each)) };
  },
  SetValues({ object, start, values }, { objects }) {
    const array = arrayOf(object, objects);
    if (array.id < FIRST_SCRATCH_ID) refuse(ErrorCode.notImplemented);
    const given = decode(list(untagged(elementType(array))), values);
    checkRange(start, given.length, objects.heapOf(array).length(array));
    const elements = given.map((value) => objects.valueFor(array.class.descriptor.slice(1), value));
    objects.sandbox.setElements(array, start, elements);
  },
};

export const ClassLoaderReference: Handlers<'ClassLoaderReference'> = {
  // A trace does not say which classes a loader was asked for. These are the ones that it or its parents define.
  VisibleClasses({ object }, { objects, types }) {
    const chain: number[] = [];
    let loader: ObjectValue | undefined = objects.get(object, 'java/lang/ClassLoader');
    while (loader && !chain.includes(loader.address)) {
      chain.push(loader.address);
      loader = objects.field(viewAs(loader, 'java/lang/ClassLoader'), 'parent');
    }
    const definedBy = (address: number): ReplayClass[] => types.all.filter(({ layout }) => layout.loader === address);
    const nearestLast = [0, ...chain.reverse()].flatMap(definedBy);
    const byName = new Map(nearestLast.map((type) => [type.name, type]));
    return Array.from(byName.values(), (type) => types.tagged(type));
  },
};

export const ClassObjectReference: Handlers<'ClassObjectReference'> = {
  ReflectedType({ object }, { objects, types }) {
    const mirror = objects.get(object, 'java/lang/Class');
    return types.tagged(objects.heapOf(mirror).classOfMirror(mirror) ?? refuse(ErrorCode.invalidObject));
  },
};

export const ModuleReference: Handlers<'ModuleReference'> = {
  Name: ({ object }, { objects }) => objects.text(objects.get(object, 'java/lang/Module'), 'name'),
  ClassLoader: ({ object }, { objects }) =>
    objects.idOf(objects.field(objects.get(object, 'java/lang/Module'), 'loader')),
};
