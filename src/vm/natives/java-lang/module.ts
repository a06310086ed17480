import { VM_GLOBALS } from '../../../layout/address-space.js';
import type { Ref } from '../../../layout/memory.js';
import { moduleOf } from '../../classes/definition.js';
import { addExport, ALL_MODULES, UNNAMED_MODULES } from '../../classes/exports.js';
import { BOOT_UNNAMED_MODULE } from '../../core/globals.js';
import { Scope } from '../../heap/strings.js';
import { JavaError } from '../../task.js';
import type { Vm } from '../../vm.js';
import { type Natives, nothing } from '../native.js';

function defineModule(vm: Vm, module: Ref, isOpen: number, _version: Ref, _location: Ref, packages: Ref): void {
  const { classes, heap, strings } = vm;
  const loader = heap.get(heap.pin(module), 'loader');
  const name = strings.text(heap.get(module, 'name'));
  for (const element of heap.elements(packages)) {
    const packageName = strings.text(element).replaceAll('.', '/');
    if (strings.lookUp(Scope.packagesOf(loader), packageName) !== 0) {
      throw new JavaError(
        'IllegalStateException',
        `Package ${packageName} for module ${name} is already in another module`,
      );
    }
    strings.enter(Scope.packagesOf(loader), packageName, module);
    if (isOpen) addExport(vm, module, packageName, ALL_MODULES);
  }
  if (name !== 'java.base') return;
  for (const { id } of classes.layouts) heap.set(classes.byId(id).mirror, 'module', moduleOf(vm, classes.byId(id)));
}

function exportPackage(vm: Vm, module: Ref, name: Ref, to: Ref): void {
  addExport(vm, module, vm.strings.text(name).replaceAll('.', '/'), to);
}

function bootPackages({ classes }: Vm): Set<string> {
  const loaded = classes.layouts.filter(
    ({ loader, kind, origin }) => loader === 0 && kind === 'class' && origin === 'jdk',
  );
  return new Set(loaded.map(({ id }) => classes.byId(id).packageName));
}

function getSystemPackageLocation(vm: Vm, name: Ref): Ref {
  const { heap, strings } = vm;
  const module = bootPackages(vm).has(strings.text(name)) ? strings.lookUp(Scope.packagesOf(0), strings.text(name)) : 0;
  return module && strings.create(`jrt:/${strings.text(heap.get(module, 'name'))}`);
}

export const moduleNatives: Natives = {
  'java/lang/Module': {
    defineModule0: defineModule,
    addReads0: nothing,
    addExports0: (vm: Vm, module: Ref, name: Ref, to: Ref) => exportPackage(vm, module, name, vm.heap.pin(to)),
    addExportsToAll0: (vm: Vm, module: Ref, name: Ref) => exportPackage(vm, module, name, ALL_MODULES),
    addExportsToAllUnnamed0: (vm: Vm, module: Ref, name: Ref) => exportPackage(vm, module, name, UNNAMED_MODULES),
  },
  'jdk/internal/loader/BootLoader': {
    setBootLoaderUnnamedModule0: (vm: Vm, module: Ref) =>
      vm.writer.i32(VM_GLOBALS + BOOT_UNNAMED_MODULE, vm.heap.pin(module)),
    getSystemPackageNames: (vm: Vm) => vm.strings.createArray([...bootPackages(vm)]),
    getSystemPackageLocation,
  },
};
