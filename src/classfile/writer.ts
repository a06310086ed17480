import { ByteWriter } from './bytes.js';
import { type Attribute, type ClassFile, MAGIC, type Member } from './class-file.js';

export type AttributeParts = Pick<Attribute, 'nameIndex' | 'data'>;

export interface MemberParts extends Pick<Member, 'access' | 'nameIndex' | 'descriptorIndex'> {
  readonly attributes: readonly AttributeParts[];
}

/** What the writer needs. Every `ClassFile` is one. */
export interface ClassParts extends Pick<
  ClassFile,
  'minor' | 'major' | 'access' | 'thisIndex' | 'superIndex' | 'interfaceIndexes'
> {
  readonly pool: { readonly count: number; readonly encoded: Uint8Array };
  readonly fields: readonly MemberParts[];
  readonly methods: readonly MemberParts[];
  readonly attributes: readonly AttributeParts[];
}

export function writeAttributes(out: ByteWriter, attributes: readonly AttributeParts[]): ByteWriter {
  return out.list(attributes, ({ nameIndex, data }) => out.u2(nameIndex).u4(data.length).put(data));
}

/** The inverse of `readClass`, byte for byte. */
export function writeClass(file: ClassParts): Uint8Array {
  const out = new ByteWriter().u4(MAGIC).u2(file.minor).u2(file.major).u2(file.pool.count).put(file.pool.encoded);
  out.u2(file.access).u2(file.thisIndex).u2(file.superIndex);
  out.list(file.interfaceIndexes, (index) => out.u2(index));
  for (const members of [file.fields, file.methods]) {
    out.list(members, (member) =>
      writeAttributes(out.u2(member.access).u2(member.nameIndex).u2(member.descriptorIndex), member.attributes),
    );
  }
  return writeAttributes(out, file.attributes).finish();
}
