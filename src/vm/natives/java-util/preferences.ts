import { constants } from 'node:fs';
import type { Ref } from '../../../layout/memory.js';
import type { Vm } from '../../vm.js';
import { Descriptors } from '../../world/descriptors.js';
import { errnoOf } from '../../world/errno.js';
import { FileSystem } from '../../world/file-system.js';
import { fromJava } from '../../world/os-string.js';
import type { Natives } from '../native.js';

/** Gives a descriptor, or 0, and errno. As with file channels, other processes do not see the lock. */
function lockFile(vm: Vm, name: Ref, mode: number, isShared: number): Ref {
  const flags = isShared ? constants.O_RDONLY : constants.O_WRONLY | constants.O_CREAT;
  let fd = 0;
  const errno = errnoOf(() => (fd = vm.service(FileSystem).open(fromJava(vm, name), flags, mode)));
  return vm.heap.newInts([fd, errno]);
}

export const preferencesNatives: Natives = {
  'java/util/prefs/FileSystemPreferences': {
    chmod: (vm: Vm, name: Ref, mode: number) => errnoOf(() => vm.service(FileSystem).chmod(fromJava(vm, name), mode)),
    lockFile0: lockFile,
    unlockFile0: (vm: Vm, fd: number) => errnoOf(() => vm.service(Descriptors).remove(fd)),
  },
};
