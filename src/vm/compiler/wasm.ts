// Just enough of the WebAssembly binary format (core specification, chapter 5) to write the compiler's modules.

export enum Type {
  i32 = 0x7f,
  i64 = 0x7e,
  f32 = 0x7d,
  f64 = 0x7c,
}

export const isWide = (type: Type): boolean => type === Type.i64 || type === Type.f64;

/** Instructions, by their names in the text format. One with a prefix has it in the high byte. */
export enum Wasm {
  unreachable = 0x00,
  block = 0x02,
  loop = 0x03,
  if = 0x04,
  else = 0x05,
  end = 0x0b,
  br = 0x0c,
  br_if = 0x0d,
  br_table = 0x0e,
  return = 0x0f,
  call = 0x10,
  call_indirect = 0x11,
  select = 0x1b,
  local_get = 0x20,
  local_set = 0x21,
  local_tee = 0x22,
  i32_load = 0x28,
  i64_load = 0x29,
  f32_load = 0x2a,
  f64_load = 0x2b,
  i32_load8_s = 0x2c,
  i32_load8_u = 0x2d,
  i32_load16_s = 0x2e,
  i32_load16_u = 0x2f,
  i32_store = 0x36,
  i64_store = 0x37,
  f32_store = 0x38,
  f64_store = 0x39,
  i32_store8 = 0x3a,
  i32_store16 = 0x3b,
  i32_const = 0x41,
  i64_const = 0x42,
  i32_eqz = 0x45,
  i32_eq = 0x46,
  i32_ne = 0x47,
  i32_lt_s = 0x48,
  i32_lt_u = 0x49,
  i32_gt_s = 0x4a,
  i32_le_s = 0x4c,
  i32_le_u = 0x4d,
  i32_ge_s = 0x4e,
  i32_ge_u = 0x4f,
  i64_eq = 0x51,
  i64_lt_s = 0x53,
  i64_gt_s = 0x55,
  i64_le_u = 0x58,
  f32_lt = 0x5d,
  f32_gt = 0x5e,
  f32_le = 0x5f,
  f32_ge = 0x60,
  f64_lt = 0x63,
  f64_gt = 0x64,
  f64_le = 0x65,
  f64_ge = 0x66,
  i32_add = 0x6a,
  i32_sub = 0x6b,
  i32_mul = 0x6c,
  i32_div_s = 0x6d,
  i32_rem_s = 0x6f,
  i32_and = 0x71,
  i32_or = 0x72,
  i32_xor = 0x73,
  i32_shl = 0x74,
  i32_shr_s = 0x75,
  i32_shr_u = 0x76,
  i64_add = 0x7c,
  i64_sub = 0x7d,
  i64_mul = 0x7e,
  i64_div_s = 0x7f,
  i64_rem_s = 0x81,
  i64_and = 0x83,
  i64_or = 0x84,
  i64_xor = 0x85,
  i64_shl = 0x86,
  i64_shr_s = 0x87,
  i64_shr_u = 0x88,
  f32_neg = 0x8c,
  f32_add = 0x92,
  f32_sub = 0x93,
  f32_mul = 0x94,
  f32_div = 0x95,
  f64_neg = 0x9a,
  f64_add = 0xa0,
  f64_sub = 0xa1,
  f64_mul = 0xa2,
  f64_div = 0xa3,
  i32_wrap_i64 = 0xa7,
  i64_extend_i32_s = 0xac,
  i64_extend_i32_u = 0xad,
  f32_convert_i32_s = 0xb2,
  f32_convert_i64_s = 0xb4,
  f32_demote_f64 = 0xb6,
  f64_convert_i32_s = 0xb7,
  f64_convert_i64_s = 0xb9,
  f64_promote_f32 = 0xbb,
  i32_reinterpret_f32 = 0xbc,
  i64_reinterpret_f64 = 0xbd,
  f32_reinterpret_i32 = 0xbe,
  f64_reinterpret_i64 = 0xbf,
  i32_extend8_s = 0xc0,
  i32_extend16_s = 0xc1,
  i32_trunc_sat_f32_s = 0xfc00,
  i32_trunc_sat_f64_s = 0xfc02,
  i64_trunc_sat_f32_s = 0xfc04,
  i64_trunc_sat_f64_s = 0xfc06,
}

const NO_RESULT = 0x40;

/** The load, and the store, of a whole value: they are numbered in the reverse order of the types. */
export const loadOf = (type: Type): Wasm => Wasm.i32_load + Type.i32 - type;
export const storeOf = (type: Type): Wasm => Wasm.i32_store + Type.i32 - type;

export class Assembler {
  readonly bytes: number[] = [];
  /** Blocks that are open. A label is the depth just inside its block. */
  depth = 0;

  op(op: Wasm): this {
    if (op > 0xff) this.bytes.push(op >> 8);
    this.bytes.push(op & 0xff);
    return this;
  }

  unsigned(value: number): this {
    for (; value > 0x7f; value >>>= 7) this.bytes.push((value & 0x7f) | 0x80);
    this.bytes.push(value);
    return this;
  }

  i32(value: number): this {
    this.bytes.push(Wasm.i32_const);
    for (; value < -0x40 || value > 0x3f; value >>= 7) this.bytes.push((value & 0x7f) | 0x80);
    this.bytes.push(value & 0x7f);
    return this;
  }

  i64(value: bigint): this {
    this.bytes.push(Wasm.i64_const);
    for (; value < -0x40n || value > 0x3fn; value >>= 7n) this.bytes.push(Number(value & 0x7fn) | 0x80);
    this.bytes.push(Number(value & 0x7fn));
    return this;
  }

  get(local: number): this {
    return this.op(Wasm.local_get).unsigned(local);
  }

  set(local: number): this {
    return this.op(Wasm.local_set).unsigned(local);
  }

  tee(local: number): this {
    return this.op(Wasm.local_tee).unsigned(local);
  }

  /** Adds a constant to the i32 on top. */
  add(value: number): this {
    return value === 0 ? this : this.i32(value).op(Wasm.i32_add);
  }

  /** A load or a store, with no promise of alignment. */
  access(op: Wasm, offset = 0): this {
    return this.op(op).unsigned(0).unsigned(offset);
  }

  load(offset = 0): this {
    return this.access(Wasm.i32_load, offset);
  }

  store(offset = 0): this {
    return this.access(Wasm.i32_store, offset);
  }

  call(index: number): this {
    return this.op(Wasm.call).unsigned(index);
  }

  /** Gives its label. */
  open(op: Wasm.block | Wasm.loop | Wasm.if): number {
    this.bytes.push(op, NO_RESULT);
    return ++this.depth;
  }

  close(): this {
    this.depth--;
    return this.op(Wasm.end);
  }

  /** Runs `body` if the i32 on top is not 0. */
  when(body: () => void): this {
    this.open(Wasm.if);
    body();
    return this.close();
  }

  br(label: number): this {
    return this.op(Wasm.br).unsigned(this.depth - label);
  }

  brIf(label: number): this {
    return this.op(Wasm.br_if).unsigned(this.depth - label);
  }

  /** The last label is for every index beyond the others. */
  brTable(labels: readonly number[]): this {
    this.op(Wasm.br_table).unsigned(labels.length - 1);
    for (const label of labels) this.unsigned(this.depth - label);
    return this;
  }
}

export interface Signature {
  readonly parameters: readonly Type[];
  readonly result: Type;
}

export interface Body {
  /** Beyond the parameters. */
  readonly locals: readonly Type[];
  readonly code: readonly number[];
}

enum Section {
  type = 1,
  import = 2,
  function = 3,
  export = 7,
  code = 10,
}

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;

enum External {
  function = 0,
  table = 1,
  memory = 2,
}

type Part = readonly number[];

/**
 * A module that imports `memory`, `table` and the `imports` from `core`, and exports each body under its index. The
 * bodies share `signature`, which is type 0, and are numbered after the imports.
 */
export function encodeModule(
  imports: ReadonlyMap<string, Signature>,
  signature: Signature,
  bodies: readonly Body[],
): Uint8Array<ArrayBuffer> {
  const count = (value: number): Part => new Assembler().unsigned(value).bytes;
  const vector = (items: Part): Part => [...count(items.length), ...items];
  const name = (text: string): Part => vector([...Buffer.from(text)]);
  const sized = (parts: Part[]): Part[] => [count(parts.reduce((sum, part) => sum + part.length, 0)), ...parts];
  const section = (id: Section, items: Part[][]): Part[] => [[id], ...sized([count(items.length), ...items.flat()])];
  const imported = (field: string, ...description: number[]): Part[] => [name('core'), name(field), description];

  const parts = [
    HEADER,
    ...section(
      Section.type,
      [signature, ...imports.values()].map((type) => [[FUNCTION_TYPE], vector(type.parameters), [1, type.result]]),
    ),
    ...section(Section.import, [
      imported('memory', External.memory, 0, 0),
      imported('table', External.table, FUNCTION_REFERENCE, 0, 0),
      ...[...imports.keys()].map((field, index) => imported(field, External.function, index + 1)),
    ]),
    ...section(
      Section.function,
      bodies.map(() => [[0]]),
    ),
    ...section(
      Section.export,
      bodies.map((_, index) => [name(String(index)), [External.function], count(imports.size + index)]),
    ),
    ...section(
      Section.code,
      bodies.map(({ locals, code }) =>
        sized([count(locals.length), locals.flatMap((type) => [1, type]), code, [Wasm.end]]),
      ),
    ),
  ];
  const module = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (module.set(part, at), at + part.length), 0);
  return module;
}
