import { MEMORY_SIZE } from './address-space.js';
import { ARRAY_DATA, ARRAY_LENGTH, CLASS_ID_BITS, CLASS_ID_MASK } from './objects.js';

/** The address of an object; 0 is null. */
export type Ref = number;

/** A Java value outside memory: a long is a bigint; everything else, references too, is a number. */
export type Primitive = number | bigint;

const WASM_PAGE_SIZE = 0x10000;

/** Reads the linear memory that address-space.ts describes. It never grows, so views of it stay valid. */
export class Memory {
  readonly wasm: WebAssembly.Memory;
  readonly bytes: Buffer;
  readonly view: DataView;

  constructor() {
    const pages = MEMORY_SIZE / WASM_PAGE_SIZE;
    this.wasm = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.bytes = Buffer.from(this.wasm.buffer);
    this.view = new DataView(this.wasm.buffer);
  }

  i32(address: number): number {
    return this.view.getInt32(address, true);
  }

  i64(address: number): bigint {
    return this.view.getBigInt64(address, true);
  }

  /** Reads a field or array element, by the first letter of its descriptor. */
  read(address: number, type: string): Primitive {
    switch (type) {
      case 'Z':
      case 'B':
        return this.view.getInt8(address);
      case 'C':
        return this.view.getUint16(address, true);
      case 'S':
        return this.view.getInt16(address, true);
      default:
        return this.readSlot(address, type);
    }
  }

  /** Reads a local or an operand, where the small types are widened to int. */
  readSlot(address: number, type: string): Primitive {
    switch (type) {
      case 'J':
        return this.view.getBigInt64(address, true);
      case 'F':
        return this.view.getFloat32(address, true);
      case 'D':
        return this.view.getFloat64(address, true);
      default:
        return this.view.getInt32(address, true);
    }
  }

  classId(object: Ref): number {
    return this.i32(object) & CLASS_ID_MASK;
  }

  /** Its allocation number: the identity that users see. */
  objectId(object: Ref): number {
    return this.view.getUint32(object + 4, true) * 2 ** (32 - CLASS_ID_BITS) + this.bytes[object + 3];
  }

  arrayLength(array: Ref): number {
    return this.i32(array + ARRAY_LENGTH);
  }

  /** The text of a java.lang.String, given its `value` array and `coder`. */
  stringContent(value: Ref, coder: number): string {
    const start = value + ARRAY_DATA;
    return this.bytes.toString(coder === 0 ? 'latin1' : 'utf16le', start, start + this.arrayLength(value));
  }
}
