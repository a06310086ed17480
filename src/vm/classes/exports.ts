// Which packages a module lets others link against (JVMS §5.4.4). Whether one module reads another is left to javac.
import type { Ref } from '../../layout/memory.js';
import { Scope } from '../heap/strings.js';
import type { Vm } from '../vm.js';
import { moduleFor } from './definition.js';
import type { Resident } from './messages.js';
import type { RuntimeClass } from './runtime-class.js';

/** What an export may be to, besides one module. No module lies at these addresses. */
export const ALL_MODULES = 8;
export const UNNAMED_MODULES = 16;

export function addExport(vm: Vm, module: Ref, packageName: string, to: Ref): void {
  if (!hasExport(vm, module, packageName, to)) vm.strings.enter(Scope.exportsOf(module), `${packageName} ${to}`, 1);
}

function hasExport(vm: Vm, module: Ref, packageName: string, to: Ref): boolean {
  return vm.strings.lookUp(Scope.exportsOf(module), `${packageName} ${to}`) !== 0;
}

/** Says why a class may not use `type`, if its package is not exported to that class's module. */
export function exportFault(vm: Vm, client: Resident, type: RuntimeClass): string | undefined {
  if (type.isArray) return exportFault(vm, client, type.elementType);
  if (!vm.spec.jdk || type.isPrimitive) return undefined;
  const { heap, strings } = vm;
  const from = moduleFor(vm, client.loader, client.packageName);
  const module = heap.get(type.mirror, 'module');
  if (module === from || heap.get(module, 'name') === 0) return undefined;
  const fromName = strings.textOrUndefined(heap.get(from, 'name'));
  const audiences = [ALL_MODULES, from, ...(fromName === undefined ? [UNNAMED_MODULES] : [])];
  if (audiences.some((to) => hasExport(vm, module, type.packageName, to))) return undefined;

  const hash = vm.core.identityHash(from).toString(16).padStart(8, '0');
  const user = fromName === undefined ? `unnamed module @0x${hash}` : `module ${fromName}`;
  const owner = `module ${strings.text(heap.get(module, 'name'))}`;
  return (
    `class ${client.javaName} (in ${user}) cannot access class ${type.javaName} (in ${owner}) ` +
    `because ${owner} does not export ${type.packageName.replaceAll('/', '.')} to ${user}`
  );
}
