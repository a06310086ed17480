import type { Memory, Ref } from '../../layout/memory.js';
import { loadCore } from '../../support/assets.js';
import {
  CODE,
  CODE_TOP,
  type Exit,
  HOST_FRAME_CODE,
  METHOD_CODE,
  METHOD_TABLE,
  PATH,
  PATH_TOP,
  PINNED,
  PINNED_TOP,
  ROOT_SLOTS,
  ROOT_SLOTS_TOP,
  VmCell,
} from './engine.js';
import type { Intrinsic } from './intrinsic.js';

/** What index.as.ts exports. */
export interface Core {
  run(fuel: number): Exit;
  calculate(intrinsic: Intrinsic, x: number, y: number): number;
  identityHash(object: Ref): number;
  beginMarking(): void;
  markRoots(): void;
  mark(object: Ref): void;
  drainMarkStack(): void;
  isMarked(object: Ref): number;
  nextGap(from: number, end: number, size: number): number;
}

/** Starts the core on a memory, whose engine part is either zero or from a boot image. */
export function instantiateCore(memory: Memory, table: WebAssembly.Table): Core {
  const { view } = memory;
  if (memory.i32(CODE_TOP) === 0) {
    view.setInt32(CODE_TOP, CODE, true);
    view.setInt32(ROOT_SLOTS_TOP, ROOT_SLOTS, true);
    view.setInt32(PINNED_TOP, PINNED, true);
    view.setUint8(HOST_FRAME_CODE, VmCell.host_return);
    view.setInt32(METHOD_TABLE + METHOD_CODE, HOST_FRAME_CODE, true);
  }
  view.setInt32(PATH_TOP, PATH, true);
  return new WebAssembly.Instance(loadCore('vm'), { env: { memory: memory.wasm, table } }).exports as unknown as Core;
}
