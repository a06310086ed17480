import type { Ref } from '../../layout/memory.js';
import type { Vm } from '../vm.js';

const PLATFORM_LOADER = 'jdk/internal/loader/ClassLoaders$PlatformClassLoader';
const APPLICATION_LOADER = 'jdk/internal/loader/ClassLoaders$AppClassLoader';

/** Whether it is one of the two that load the JDK. */
export function isJdkLoader(vm: Vm, loader: Ref): boolean {
  return loader === 0 || vm.classes.of(loader).name === PLATFORM_LOADER;
}

export function isBuiltInLoader(vm: Vm, loader: Ref): boolean {
  return isJdkLoader(vm, loader) || vm.classes.of(loader).name === APPLICATION_LOADER;
}

/** As HotSpot's messages have it. */
export function describeLoader(vm: Vm, loader: Ref): string {
  return loader === 0 ? "'bootstrap'" : vm.strings.text(vm.heap.get(loader, 'nameAndId'));
}
