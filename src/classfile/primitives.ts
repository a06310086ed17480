// How the primitive types relate to each other and to their boxes. Types are descriptors.

const BOX_CLASSES: Readonly<Record<string, string>> = {
  Z: 'java/lang/Boolean',
  B: 'java/lang/Byte',
  C: 'java/lang/Character',
  S: 'java/lang/Short',
  I: 'java/lang/Integer',
  J: 'java/lang/Long',
  F: 'java/lang/Float',
  D: 'java/lang/Double',
};

const BOXED_TYPES = new Map(Object.entries(BOX_CLASSES).map(([type, className]) => [className, type]));

/** JLS §5.1.2. */
const WIDER: Readonly<Record<string, string | undefined>> = {
  B: 'SIJFD',
  S: 'IJFD',
  C: 'IJFD',
  I: 'JFD',
  J: 'FD',
  F: 'D',
};

/** The class that wraps a primitive type. */
export function boxClassName(type: string): string {
  return BOX_CLASSES[type];
}

/** The primitive type that a class wraps, if it does. */
export function boxedType(className: string): string | undefined {
  return BOXED_TYPES.get(className);
}

/** Whether the primitive types are the same, or the second is wider. */
export function widensTo(from: string, to: string): boolean {
  return from === to || (WIDER[from]?.includes(to) ?? false);
}
