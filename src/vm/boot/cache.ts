// The boot cache. A run always starts from an image, even one that it has just made, so it cannot tell whether the
// cache was cold, warm, damaged or unwritable.
import { vmBuild } from '../../support/assets.js';
import { CacheShelf } from '../../support/cache-shelf.js';
import type { RunSpec } from '../../trace/model.js';
import { saveImage } from './image.js';
import { propertiesAtBoot } from './properties.js';

/** Images of other JDKs, builds and options that are kept; each is a few megabytes. */
const MOST_IMAGES = 16;

let latest: { readonly path: string; readonly image: Buffer } | undefined;

export async function bootImage(spec: RunSpec): Promise<Buffer> {
  const shelf = new CacheShelf('boot', MOST_IMAGES);
  const key = [vmBuild(), spec.jdk, propertiesAtBoot(spec)];
  const path = shelf.pathOf(key);
  if (latest?.path === path) return latest.image;
  let image = shelf.read(key);
  if (!image) {
    const vm = (await import('./boot.js')).bootJdk(spec);
    image = await saveImage(vm);
    vm.close();
    shelf.write(key, image);
  }
  latest = { path, image };
  return image;
}
