import { Access } from '../../classfile/access.js';
import type { ClassFile } from '../../classfile/class-file.js';
import { storageSize } from '../../layout/class-layout.js';
import { align } from '../heap/heap.js';

/** One more than what a native has said of the class, or 0, so that the core can say it the next time. */
export const MIRROR_ANSWERS = ['vmSuperclass', 'vmModifiers', 'vmAccessFlags', 'vmIsHidden', 'vmInstanceSize'] as const;

/** Int fields that the VM adds to the JDK's classes, after their own. The collector must be told of an object in one. */
export const INJECTED_FIELDS: Readonly<Record<string, readonly string[] | undefined>> = {
  'java/lang/Class': [
    'vmClass',
    ...MIRROR_ANSWERS,
    'vmNestHost',
    'vmProtectionDomain',
    'vmSigners',
    'vmInitializationError',
  ],
  'java/lang/Thread': ['vmScopedValueCache'],
  'java/lang/invoke/MemberName': ['vmTarget', 'vmIndex'],
  'java/lang/invoke/ResolvedMethodName': ['vmTarget'],
};

export interface FieldLayout {
  /** In class file order; those of statics count from 0. */
  readonly offsets: number[];
  readonly instanceEnd: number;
  readonly staticsEnd: number;
}

/** Every field is aligned to its size, so none lies across two pages. */
export function layOutFields(file: ClassFile, inheritedEnd: number, injectedCount: number): FieldLayout {
  const offsets = file.fields.map(() => 0);
  const sizes = file.fields.map((field) => storageSize(field.descriptor[0]));

  const place = (isStatic: boolean, start: number): number => {
    const waiting = [...sizes.keys()].filter(
      (index) => isStatic === ((file.fields[index].access & Access.static) !== 0),
    );
    waiting.sort((a, b) => sizes[b] - sizes[a]);
    let end = start;
    while (waiting.length > 0) {
      // A smaller field first, where it fills what would be padding.
      const fitting = Math.max(
        0,
        waiting.findIndex((index) => end % sizes[index] === 0),
      );
      const [index] = waiting.splice(fitting, 1);
      offsets[index] = align(end, sizes[index]);
      end = offsets[index] + sizes[index];
    }
    return end;
  };

  const declaredEnd = place(false, inheritedEnd);
  const instanceEnd = injectedCount > 0 ? align(declaredEnd, 4) + 4 * injectedCount : declaredEnd;
  return { offsets, instanceEnd, staticsEnd: place(true, 0) };
}
