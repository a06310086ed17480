import { findAttribute, type HasAttributes } from '../../classfile/attributes.js';
import type { ClassFile } from '../../classfile/class-file.js';

/** The descriptors of a trusted member's visible annotations (JVMS §4.7.16). */
export function annotationsOf(file: ClassFile, owner: HasAttributes): string[] {
  const data = findAttribute(owner, 'RuntimeVisibleAnnotations');
  if (!data) return [];
  let at = 0;
  const u2 = (): number => (data[at++] << 8) | data[at++];

  const annotation = (): string => {
    const type = file.pool.utf8(u2());
    for (let pairs = u2(); pairs > 0; pairs--) {
      u2();
      skipValue();
    }
    return type;
  };
  const skipValue = (): void => {
    const tag = String.fromCharCode(data[at++]);
    if (tag === '@') annotation();
    else if (tag === '[') for (let count = u2(); count > 0; count--) skipValue();
    else at += tag === 'e' ? 4 : 2;
  };
  return Array.from({ length: u2() }, annotation);
}
