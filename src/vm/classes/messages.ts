// HotSpot's wording, which programs print and tests compare.
import type { Vm } from '../vm.js';
import { moduleOf } from './definition.js';
import { describeLoader } from './loading.js';
import type { RuntimeClass } from './runtime-class.js';

export function classCastMessage(vm: Vm, actual: RuntimeClass, wanted: RuntimeClass): string {
  return `class ${actual.javaName} cannot be cast to class ${wanted.javaName} (${describeHomes(vm, actual, wanted)})`;
}

/** Says in which modules and loaders two classes are. */
export function describeHomes(vm: Vm, first: RuntimeClass, second: RuntimeClass): string {
  const [firstHome, secondHome] = [homeOf(vm, first), homeOf(vm, second)];
  if (firstHome === secondHome) return `${first.javaName} and ${second.javaName} are in ${firstHome}`;
  return `${first.javaName} is in ${firstHome}; ${second.javaName} is in ${secondHome}`;
}

function homeOf(vm: Vm, type: RuntimeClass): string {
  // The bare runtime has neither modules nor loaders.
  if (!vm.spec.jdk) {
    return type.layout.origin === 'own' ? "unnamed module of loader 'app'" : "module java.base of loader 'bootstrap'";
  }
  const name = vm.strings.textOrUndefined(vm.heap.get(moduleOf(vm, type), 'name'));
  return `${name === undefined ? 'unnamed module' : `module ${name}`} of loader ${describeLoader(vm, type.loader)}`;
}
