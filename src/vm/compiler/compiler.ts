// Compiles hot methods to WebAssembly that makes the same changes and writes the same records as the interpreter.
// Nothing in a trace depends on whether, or when, a method was compiled.
import { Cell } from '../../layout/cell.js';
import type { RuntimeMethod } from '../classes/members.js';
import { methodEntry } from '../code/code.js';
import { DECLINED, METHOD_BLOCKS, METHOD_COMPILED } from '../core/engine.js';
import type { Vm } from '../vm.js';
import { IMPORTS, METHOD_SIGNATURE } from './convention.js';
import { canCompile, compileMethod } from './method.js';
import { Assembler, type Body, encodeModule } from './wasm.js';

/** V8 takes long over huge functions, and HotSpot does not compile these either. */
const LONGEST_CODE = 8000;

export class Compiler {
  /** Hot methods wait for one of them to become hot again, as a module has a cost of its own. */
  private readonly waiting = new Set<RuntimeMethod>();
  private readonly compiled = new Map<RuntimeMethod, { pendingCells: readonly number[]; times: number }>();

  constructor(private readonly vm: Vm) {}

  /** The interpreter has spent as long in the method as compiling it would take. */
  noteHot(method: RuntimeMethod): void {
    const { memory } = this.vm;
    const earlier = this.compiled.get(method);
    let patience = (1 + (earlier?.times ?? 0)) ** 2;
    if (this.waiting.has(method)) this.compileWaiting();
    else if (earlier) {
      if (earlier.pendingCells.some((cell) => memory.bytes[cell] !== Cell.pending)) this.waiting.add(method);
    } else if ((method.code?.bytes.length ?? 0) <= LONGEST_CODE && canCompile(method)) this.waiting.add(method);
    else patience = Infinity;
    this.vm.code.setPatience(method, patience);
  }

  private compileWaiting(): void {
    const { code, table } = this.vm;
    const methods = [...this.waiting];
    this.waiting.clear();
    const neighbours = new Map(methods.map(({ id }, index) => [id, IMPORTS.size + index]));
    const results = methods.map((method) => compileMethod(this.vm, method, neighbours));
    const decline: Body = { locals: [], code: new Assembler().i64(BigInt(DECLINED)).bytes };
    const functions = this.instantiate([...results, decline]);
    if (this.compiled.size === 0) table.set(0, functions[methods.length]);

    methods.forEach((method, index) => {
      const { pendingCells, starts } = results[index];
      const slot = this.vm.memory.i32(methodEntry(method.id) + METHOD_COMPILED) || this.newSlot();
      table.set(slot, functions[index]);
      const blocks = new Array<number>(method.code?.bytes.length ?? 0).fill(0);
      starts.forEach((pc, block) => (blocks[pc] = block + 1));
      this.set(method, METHOD_COMPILED, slot);
      this.set(method, METHOD_BLOCKS, code.keep(blocks));
      this.compiled.set(method, { pendingCells, times: (this.compiled.get(method)?.times ?? 0) + 1 });
    });
  }

  private newSlot(): number {
    const { table } = this.vm;
    const slot = this.compiled.size + 1;
    if (slot === table.length) table.grow(table.length);
    return slot;
  }

  private instantiate(bodies: readonly Body[]): WebAssembly.Exports {
    const { core, memory, table } = this.vm;
    const module = new WebAssembly.Module(encodeModule(IMPORTS, METHOD_SIGNATURE, bodies));
    return new WebAssembly.Instance(module, { core: { ...core, memory: memory.wasm, table } }).exports;
  }

  private set(method: RuntimeMethod, field: number, value: number): void {
    this.vm.memory.view.setInt32(methodEntry(method.id) + field, value, true);
  }
}
