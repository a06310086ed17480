// The JDK's module image is no input, and far too large for guest memory. So the guest's reader is given an empty
// image, and its methods that would look into that are answered from the real one.
import type { Location } from '../../../classpath/jimage.js';
import type { Ref } from '../../../layout/memory.js';
import { callStatic } from '../../calls.js';
import { initialized } from '../../classes/initialization.js';
import type { Task } from '../../task.js';
import type { Vm } from '../../vm.js';
import { refusing } from '../failures.js';
import type { Natives } from '../native.js';

const LOCATION = 'jdk/internal/jimage/ImageLocation';
const STRING = 'Ljava/lang/String;';

function wrap(vm: Vm, bytes: Uint8Array): Task<Ref> {
  return callStatic(vm, 'java/nio/ByteBuffer', 'wrap([B)Ljava/nio/ByteBuffer;', vm.heap.newBytes(bytes));
}

function getNativeMap(vm: Vm, path: Ref): Task<Ref> {
  if (vm.strings.text(path) !== vm.image.path) refusing("Module images other than the running JDK's")();
  return wrap(vm, vm.image.emptyHeader());
}

function locate(vm: Vm, module: Ref, name: Ref): Location | undefined {
  return vm.image.locate(`/${vm.strings.text(module)}/${vm.strings.text(name)}`);
}

function* toObject(vm: Vm, reader: Ref, location: Location | undefined): Task<Ref> {
  if (!location) return 0;
  const { heap } = vm;
  const object = heap.newObject(yield* initialized(vm, LOCATION));
  heap.set(object, 'attributes', heap.newLongs(location));
  heap.set(object, 'strings', heap.get(reader, 'stringsReader'));
  return object;
}

function contentOf({ heap, image }: Vm, location: Ref): Uint8Array {
  return image.content(heap.longs(heap.get(location, 'attributes')).map(Number));
}

export const jimageNatives: Natives = {
  'jdk/internal/jimage/NativeImageBuffer': { getNativeMap },
  'jdk/internal/jimage/BasicImageReader': {
    [`findLocation(${STRING}${STRING})L${LOCATION};`]: (vm: Vm, self: Ref, module: Ref, name: Ref) =>
      toObject(vm, self, locate(vm, module, name)),
    [`findLocation(${STRING})L${LOCATION};`]: (vm: Vm, self: Ref, name: Ref) =>
      toObject(vm, self, vm.image.locate(vm.strings.text(name))),
    [`verifyLocation(${STRING}${STRING})Z`]: (vm: Vm, _self: Ref, module: Ref, name: Ref) =>
      locate(vm, module, name) !== undefined,
    [`getEntryNames()[${STRING}`]: (vm: Vm) => vm.strings.createArray(vm.image.names().sort()),
    'getAttributes(I)[J': (vm: Vm, _self: Ref, offset: number) => vm.heap.newLongs(vm.image.locationAt(offset)),
    [`getString(I)${STRING}`]: (vm: Vm, _self: Ref, offset: number) => vm.strings.create(vm.image.string(offset)),
    [`getResource(L${LOCATION};)[B`]: (vm: Vm, _self: Ref, location: Ref) => vm.heap.newBytes(contentOf(vm, location)),
    [`getResourceBuffer(L${LOCATION};)Ljava/nio/ByteBuffer;`]: (vm: Vm, _self: Ref, location: Ref) =>
      wrap(vm, contentOf(vm, location)),
  },
};
