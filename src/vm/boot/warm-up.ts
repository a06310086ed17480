// Work that nearly every run would do, done once in the boot image: the classes are then initialised, and their code
// decoded and linked. More of it makes start-up faster and every trace larger.
import { initialized } from '../classes/initialization.js';
import type { Task } from '../task.js';
import type { Vm } from '../vm.js';

/** What loading a class from a folder needs. */
const LOADING_CLASSES = [
  'jdk/internal/ref/CleanerFactory',
  'java/io/FileCleanable',
  'java/security/CodeSource',
  'java/security/ProtectionDomain',
  'java/security/Permissions',
  'java/lang/NamedPackage',
  'java/lang/Package',
  'java/lang/ClassNotFoundException',
  'jdk/internal/loader/Resource',
  'sun/nio/ByteBuffered',
  'sun/net/util/URLUtil',
];

export function* warmUp(vm: Vm): Task {
  for (const name of LOADING_CLASSES) if (vm.findBootClass(name)) yield* initialized(vm, name);
}
