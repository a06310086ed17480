// A row of `classes`. Every command that replays reads all layouts, so they are one array of numbers, not maps.
import type { ClassLayout } from '../layout/class-layout.js';
import type { FileSlice } from './schema.js';
import { bytes, record, texts } from './shapes.js';

export interface ClassEntry {
  readonly layout: ClassLayout;
  /** Of length 0 where there is no class file. */
  readonly file: FileSlice;
}

interface ClassRow {
  readonly names: string[];
  /** Little-endian f64, in the order of `packClasses`. */
  readonly numbers: Uint8Array;
}

export const CLASS_ROW = record<ClassRow>({ names: texts, numbers: bytes });

const KINDS = ['class', 'array', 'primitive'] as const;
const ORIGINS = ['jdk', 'own', 'vm'] as const;

export function packClasses(entries: readonly ClassEntry[]): ClassRow {
  const numbers = entries.flatMap(({ layout, file }) => [
    layout.id,
    KINDS.indexOf(layout.kind),
    ORIGINS.indexOf(layout.origin),
    Number(layout.hidden),
    layout.step,
    layout.record,
    layout.loader,
    layout.superclass,
    layout.interfaces.length,
    ...layout.interfaces,
    layout.component,
    layout.firstMethod,
    layout.methodCount,
    layout.fieldOffsets.length,
    ...layout.fieldOffsets,
    layout.fieldsEnd,
    ...file,
  ]);
  return { names: entries.map(({ layout }) => layout.name), numbers: new Uint8Array(new Float64Array(numbers).buffer) };
}

export function unpackClasses(row: ClassRow): ClassEntry[] {
  const numbers = new Float64Array(new Uint8Array(row.numbers).buffer);
  let at = 0;
  const next = (limit = Number.MAX_SAFE_INTEGER): number => {
    const number = numbers[at++];
    if (!(Number.isInteger(number) && number >= 0 && number < limit)) throw new Error('a class layout is malformed');
    // A small integer, where it fits, and not a boxed double.
    return number < 2 ** 31 ? number | 0 : number;
  };
  const nextList = (): number[] => {
    const items: number[] = [];
    for (let left = next(); left > 0; left--) items.push(next());
    return items;
  };
  return row.names.map((name) => ({
    layout: {
      id: next(),
      name,
      kind: KINDS[next(KINDS.length)],
      origin: ORIGINS[next(ORIGINS.length)],
      hidden: next() !== 0,
      step: next(),
      record: next(),
      loader: next(),
      superclass: next(),
      interfaces: nextList(),
      component: next(),
      firstMethod: next(),
      methodCount: next(),
      fieldOffsets: nextList(),
      fieldsEnd: next(),
    },
    file: [next(), next(), next()],
  }));
}
