// HotSpot's wording, which programs print and tests compare.
import { javaTypeName } from '../../classfile/descriptors.js';
import { JavaError } from '../task.js';
import type { Vm } from '../vm.js';
import { moduleFor } from './definition.js';
import { describeLoader, isBuiltInLoader } from './loaders.js';
import { RuntimeClass } from './runtime-class.js';

/** A class, or one that is about to be defined. */
export type Resident = Pick<RuntimeClass, 'javaName' | 'loader' | 'packageName'>;

export function classCastMessage(vm: Vm, actual: RuntimeClass, wanted: RuntimeClass): string {
  return `class ${actual.javaName} cannot be cast to class ${wanted.javaName} (${describeHomes(vm, actual, wanted)})`;
}

/** The longer wording leaves no mark in the class library, so a class that came with it stands for it. */
export function noSuchField(vm: Vm, type: RuntimeClass, name: string, descriptor: string): JavaError {
  const isLong = vm.spec.jdk && vm.findBootClass('java/util/SequencedCollection');
  const long = `Class ${type.javaName} does not have member field '${javaTypeName(descriptor)} ${name}'`;
  return new JavaError('NoSuchFieldError', isLong ? long : name);
}

export function wrongKindOfClass({ isInterface, javaName }: RuntimeClass): JavaError {
  const [found, expected] = isInterface ? ['interface', 'class'] : ['class', 'interface'];
  return new JavaError('IncompatibleClassChangeError', `Found ${found} ${javaName}, but ${expected} was expected`);
}

/** Says in which modules and loaders one or two classes are. */
export function describeHomes(vm: Vm, first: Resident, second?: Resident): string {
  const home = homeOf(vm, first);
  if (!second) return `${first.javaName} is in ${home}`;
  if (home === homeOf(vm, second)) return `${first.javaName} and ${second.javaName} are in ${home}`;
  return `${describeHomes(vm, first)}; ${describeHomes(vm, second)}`;
}

/** The same for one class, with the parent of its loader if that is the program's own. */
export function describeOrigin(vm: Vm, type: RuntimeClass): string {
  if (isBuiltInLoader(vm, type.loader)) return describeHomes(vm, type);
  return `${describeHomes(vm, type)}, parent loader ${describeLoader(vm, vm.heap.get(type.loader, 'parent'))}`;
}

function homeOf(vm: Vm, type: Resident): string {
  // The bare runtime has neither modules nor loaders.
  if (!vm.spec.jdk) {
    const isJdks = type instanceof RuntimeClass && type.layout.origin !== 'own';
    return isJdks ? "module java.base of loader 'bootstrap'" : "unnamed module of loader 'app'";
  }
  const module =
    type instanceof RuntimeClass ? vm.heap.get(type.mirror, 'module') : moduleFor(vm, type.loader, type.packageName);
  const name = vm.strings.textOrUndefined(vm.heap.get(module, 'name'));
  return `${name === undefined ? 'unnamed module' : `module ${name}`} of loader ${describeLoader(vm, type.loader)}`;
}
