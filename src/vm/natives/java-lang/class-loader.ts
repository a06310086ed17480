import type { ClassOrigin } from '../../../layout/class-layout.js';
import type { Ref } from '../../../layout/memory.js';
import { ARRAY_DATA, BOOLEAN_ARRAY } from '../../../layout/objects.js';
import type { DefinitionOptions } from '../../classes/definition.js';
import { assertionRules } from '../../assertions.js';
import { initialize, initialized, linkClass } from '../../classes/initialization.js';
import { defineClass, findClass } from '../../classes/loading.js';
import { nestHostOf } from '../../classes/resolution.js';
import type { RuntimeClass } from '../../classes/runtime-class.js';
import { complete, type Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import type { Natives } from '../native.js';

// The flags of `defineClass0`, from MethodHandleNatives.Constants.
const NESTMATE_CLASS = 1;
const HIDDEN_CLASS = 2;

/** The JDK's packages that generate classes: lambda forms, proxies and reflection's accessors. */
const GENERATORS = /^(java\/lang\/invoke|java\/lang\/reflect|java\/lang\/runtime|jdk\/internal|sun\/invoke)\//;
/** The JDK's classes that only pass on a definition. */
const DEFINERS = /^java\/lang\/(ClassLoader|System\$\d+|invoke\/MethodHandles\$Lookup(\$ClassDefiner)?)$/;

/** By who asked for the definition. */
function originOf(vm: Vm, source: string | undefined): ClassOrigin {
  if (source?.startsWith('jrt:/')) return 'jdk';
  for (const { method } of vm.scheduler.current.frames()) {
    const { name, layout } = method.owner;
    if (DEFINERS.test(name)) continue;
    const isOnBehalf =
      /^jdk\/internal\/(misc|loader)\/|Accessor|LambdaForm\$|\$Holder$/.test(name) && !/AccessorGenerator/.test(name);
    return layout.origin !== 'own' && GENERATORS.test(name) && !isOnBehalf ? 'vm' : 'own';
  }
  return 'own';
}

function* define(vm: Vm, name: Ref, bytes: Uint8Array, options: DefinitionOptions): Task<RuntimeClass> {
  const expected = vm.strings.textOrUndefined(name)?.replaceAll('.', '/');
  return yield* defineClass(vm, new Uint8Array(bytes), expected, options);
}

function* defineInLoader(
  vm: Vm,
  loader: Ref,
  name: Ref,
  bytes: Uint8Array,
  protectionDomain: Ref,
  source: Ref,
): Task<Ref> {
  const origin = originOf(vm, vm.strings.textOrUndefined(source));
  return (yield* define(vm, name, bytes, { loader, origin, protectionDomain })).mirror;
}

function* defineByLookup(
  vm: Vm,
  loader: Ref,
  lookup: Ref,
  name: Ref,
  bytes: Ref,
  offset: number,
  length: number,
  protectionDomain: Ref,
  initializes: number,
  flags: number,
  classData: Ref,
): Task<Ref> {
  const origin = originOf(vm, undefined);
  const nestHost = flags & NESTMATE_CLASS ? yield* nestHostOf(vm, vm.classes.ofMirror(lookup)) : undefined;
  const options = { loader, origin, hidden: (flags & HIDDEN_CLASS) !== 0, nestHost, protectionDomain, classData };
  const type = yield* define(vm, name, vm.heap.bytes(bytes, offset, length), options);
  yield* initializes ? initialize(vm, type) : linkClass(vm, type);
  return type.mirror;
}

function* retrieveDirectives(vm: Vm): Task<Ref> {
  const { heap, strings } = vm;
  const directives = heap.newObject(yield* initialized(vm, 'java/lang/AssertionStatusDirectives'));
  const [[classes, classEnabled], [packages, packageEnabled]] = [false, true].map((isPackage) => {
    const rules = assertionRules(vm.spec).filter((rule) => rule.isPackage === isPackage);
    const flags = heap.newArray(vm.classes.byId(BOOLEAN_ARRAY), rules.length);
    rules.forEach(({ isEnabled }, index) => vm.writer.value(flags + ARRAY_DATA + index, 'Z', Number(isEnabled)));
    return [strings.createArray(rules.map(({ name }) => name)), flags];
  });
  heap.setPresent(directives, { classes, classEnabled, packages, packageEnabled, deflt: vm.spec.assertions });
  return directives;
}

const internalName = (vm: Vm, name: Ref): string => vm.strings.textOrUndefined(name)?.replaceAll('.', '/') ?? '';

export const classLoaderNatives: Natives = {
  'java/lang/ClassLoader': {
    defineClass0: defineByLookup,
    defineClass1: (
      vm: Vm,
      loader: Ref,
      name: Ref,
      bytes: Ref,
      offset: number,
      length: number,
      domain: Ref,
      source: Ref,
    ) => defineInLoader(vm, loader, name, vm.heap.bytes(bytes, offset, length), domain, source),
    defineClass2: (
      vm: Vm,
      loader: Ref,
      name: Ref,
      buffer: Ref,
      offset: number,
      length: number,
      domain: Ref,
      source: Ref,
    ) => {
      const start = Number(vm.heap.getLong(buffer, 'address')) + offset;
      return defineInLoader(vm, loader, name, vm.memory.bytes.subarray(start, start + length), domain, source);
    },
    findBootstrapClass: (vm: Vm, name: Ref) => complete(findClass(vm, 0, internalName(vm, name)))?.mirror ?? 0,
    findLoadedClass0: (vm: Vm, self: Ref, name: Ref) => vm.classes.find(self, internalName(vm, name))?.mirror ?? 0,
    retrieveDirectives,
  },
  'jdk/internal/misc/Unsafe': {
    defineClass0: (
      vm: Vm,
      _self: Ref,
      name: Ref,
      bytes: Ref,
      offset: number,
      length: number,
      loader: Ref,
      domain: Ref,
    ) => defineInLoader(vm, loader, name, vm.heap.bytes(bytes, offset, length), domain, 0),
  },
};
