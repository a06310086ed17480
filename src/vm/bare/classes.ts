import { ClassPath } from '../../classpath/class-path.js';
import type { BootClass, Vm } from '../vm.js';
import { shellClass } from './shells.js';

/** The bare runtime has one loader, the bootstrap loader, for the shells and for the program's class path. */
export class BareClasses {
  private readonly classPath: ClassPath;

  constructor(private readonly vm: Vm) {
    this.classPath = new ClassPath(vm.spec.classPath, vm.spec.platform['user.dir']);
  }

  find(name: string): BootClass | undefined {
    const isShell = name.startsWith('java/');
    const bytes = isShell
      ? shellClass(name)
      : this.vm.door.ask('class', () => this.classPath.findClass(name)?.bytes ?? null);
    return bytes ? { bytes, origin: isShell ? 'jdk' : 'own' } : undefined;
  }
}
