// A class's constant pool, as the annotation parser and a few libraries read it. Its `constantPoolOop` is the Class.
import { Tag } from '../../../classfile/constant-pool.js';
import type { Ref } from '../../../layout/memory.js';
import { resolveClass, resolveField, resolveMethod } from '../../classes/resolution.js';
import type { RuntimeClass } from '../../classes/runtime-class.js';
import type { Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import { checkPoolEntry, reflectField, reflectMethod } from '../java-lang/reflect/members.js';
import type { Native, NativeResult, Natives } from '../native.js';

const METHODS = [Tag.methodref, Tag.interfaceMethodref];
const MEMBERS = [Tag.fieldref, ...METHODS];

/** For a native that reads an entry with one of these tags, or with any if there are none. */
const entry =
  (tags: readonly Tag[], read: (type: RuntimeClass, index: number, vm: Vm) => NativeResult): Native =>
  (vm: Vm, _self: Ref, mirror: Ref, index: number) => {
    const type = vm.classes.ofMirror(mirror);
    checkPoolEntry(type, index, ...tags);
    return read(type, index, vm);
  };

export const constantPoolNatives: Natives = {
  'jdk/internal/reflect/ConstantPool': {
    getSize0: (vm: Vm, _self: Ref, mirror: Ref) => vm.classes.ofMirror(mirror).file.pool.count,
    getTagAt0: entry([], ({ file }, index) => file.pool.tag(index)),
    getIntAt0: entry([Tag.integer], ({ file }, index) => file.pool.integer(index)),
    getLongAt0: entry([Tag.long], ({ file }, index) => file.pool.long(index)),
    getFloatAt0: entry([Tag.float], ({ file }, index) => file.pool.float(index)),
    getDoubleAt0: entry([Tag.double], ({ file }, index) => file.pool.double(index)),
    getUTF8At0: entry([Tag.utf8], ({ file }, index, vm) => vm.strings.create(file.pool.utf8(index))),
    getStringAt0: entry([Tag.string], ({ file }, index, vm) => vm.strings.intern(file.pool.string(index))),
    getClassRefIndexAt0: entry(MEMBERS, ({ file }, index) => file.pool.member(index).classIndex),
    getMemberRefInfoAt0: entry(MEMBERS, ({ file }, index, vm) => {
      const { owner, name, descriptor } = file.pool.member(index);
      return vm.strings.createArray([owner, name, descriptor]);
    }),
    getNameAndTypeRefInfoAt0: entry([Tag.nameAndType], ({ file }, index, vm) => {
      const { name, descriptor } = file.pool.nameAndType(index);
      return vm.strings.createArray([name, descriptor]);
    }),
    getClassAt0: entry([Tag.class], function* (type, index, vm): Task<Ref> {
      return (yield* resolveClass(vm, type, index)).mirror;
    }),
    getFieldAt0: entry([Tag.fieldref], function* (type, index, vm): Task<Ref> {
      return yield* reflectField(vm, yield* resolveField(vm, type, index));
    }),
    getMethodAt0: entry(METHODS, function* (type, index, vm): Task<Ref> {
      return yield* reflectMethod(vm, yield* resolveMethod(vm, type, index));
    }),
  },
};
