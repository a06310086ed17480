// The boot cache. A run always starts from an image, even one that it has just made, so it cannot tell whether the
// cache was cold, warm, damaged or unwritable.
import { vmBuild } from '../../support/assets.js';
import { CacheShelf } from '../../support/cache-shelf.js';
import { restoreImage, saveImage, type Restored, type RestoreOptions } from './image.js';
import { propertiesAtBoot } from './properties.js';

/** Images of other JDKs, builds and options that are kept; each is a few megabytes. */
const MOST_IMAGES = 16;

/** The last one that this process made, in case the cache could not keep it. */
let made: { readonly path: string; readonly image: Buffer } | undefined;

export async function bootedVm(options: RestoreOptions): Promise<Restored> {
  const { spec } = options;
  const shelf = new CacheShelf('boot', MOST_IMAGES);
  const key = [vmBuild(), spec.jdk, propertiesAtBoot(spec), spec.enablePreview ?? false];
  const path = shelf.pathOf(key);
  if (made?.path !== path) {
    const cached = shelf.readParts(key, (readInto) => restoreImage(readInto, options));
    if (cached) return cached;
    const vm = (await import('./boot.js')).bootJdk(spec);
    made = { path, image: await saveImage(vm) };
    vm.close();
    shelf.write(key, made.image);
  }
  const { image } = made;
  let position = 0;
  return restoreImage((target) => (position += image.copy(target, 0, position)), options);
}
