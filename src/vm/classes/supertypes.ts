// What a class may extend, implement and override (JVMS §5.3.5).
import { Access } from '../../classfile/access.js';
import { findAttribute, indexList } from '../../classfile/attributes.js';
import type { ClassFile } from '../../classfile/class-file.js';
import { packageOf } from '../../classfile/names.js';
import type { Ref } from '../../layout/memory.js';
import { JavaError } from '../task.js';
import type { Vm } from '../vm.js';
import { exportFault } from './exports.js';
import { describeHomes, type Resident } from './messages.js';
import type { RuntimeClass } from './runtime-class.js';

export function checkSupertypes(
  vm: Vm,
  file: ClassFile,
  loader: Ref,
  superclass: RuntimeClass | undefined,
  interfaces: readonly RuntimeClass[],
): void {
  const heir = { javaName: file.name.replaceAll('/', '.'), loader, packageName: packageOf(file.name) };
  if (superclass?.isInterface) throw incompatible(heir, `has interface ${superclass.javaName} as super class`);
  if (superclass && superclass.access & Access.final) {
    throw incompatible(heir, `cannot inherit from final class ${superclass.javaName}`);
  }
  for (const type of interfaces) {
    if (type.isInterface) continue;
    const message = `can not implement ${type.javaName}, because it is not an interface`;
    throw incompatible(heir, `${message} (${describeHomes(vm, type)})`);
  }
  for (const type of superclass ? [superclass, ...interfaces] : interfaces) {
    checkPermitted(heir, file.name, type);
    checkAccessible(vm, heir, type);
  }
  checkFinalMethods(heir, file, superclass);
}

function checkPermitted(heir: Resident, name: string, type: RuntimeClass): void {
  const permitted = findAttribute(type.file, 'PermittedSubclasses');
  if (!permitted) return;
  if (heir.loader === type.loader && indexList(permitted).some((index) => type.file.pool.className(index) === name)) {
    return;
  }
  const what = type.isInterface ? 'implement sealed interface' : 'inherit from sealed class';
  throw incompatible(heir, `cannot ${what} ${type.javaName}`);
}

function checkAccessible(vm: Vm, heir: Resident, type: RuntimeClass): void {
  const kind = type.isInterface ? 'superinterface' : 'superclass';
  if (!(type.access & Access.public) && !isNeighbour(heir, type)) {
    const abstract = type.access & Access.abstract && !type.isInterface ? 'abstract ' : '';
    const message = `class ${heir.javaName} cannot access its ${abstract}${kind} ${type.javaName}`;
    throw new JavaError('IllegalAccessError', `${message} (${describeHomes(vm, heir, type)})`);
  }
  const fault = exportFault(vm, heir, type);
  if (fault)
    throw new JavaError('IllegalAccessError', `${kind} ${type.isInterface ? '' : 'access '}check failed: ${fault}`);
}

function checkFinalMethods(heir: Resident, file: ClassFile, superclass: RuntimeClass | undefined): void {
  for (const { access, name, descriptor } of file.methods) {
    if (access & (Access.static | Access.private) || name === '<init>') continue;
    for (let type = superclass; type; type = type.superclass) {
      const inherited = type.declaredMethod(name, descriptor);
      if (!inherited?.is(Access.final) || inherited.is(Access.private | Access.static)) continue;
      if (inherited.is(Access.public | Access.protected) || isNeighbour(heir, type)) {
        throw incompatible(heir, `overrides final method ${type.javaName}.${name}${descriptor}`);
      }
    }
  }
}

function isNeighbour(heir: Resident, type: RuntimeClass): boolean {
  return heir.loader === type.loader && heir.packageName === type.packageName;
}

function incompatible(heir: Resident, text: string): JavaError {
  return new JavaError('IncompatibleClassChangeError', `class ${heir.javaName} ${text}`);
}
