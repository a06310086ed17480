// The first divergence of two methods that use no constant pool, as a spec's do, without recording them. Such code sees
// nothing but its arguments. So while two runs have had the same instructions they have had the same values, and the
// pcs that they pass through are all that need be compared.
import { lineAt } from '../../classfile/attributes.js';
import {
  type Instruction,
  instructionAt,
  instructionsOf,
  instructionText,
  plainForm,
} from '../../classfile/instructions.js';
import { OPCODES, usesPool } from '../../classfile/opcodes.js';
import type { WarmVm } from '../../vm/bare/warm-vm.js';
import type { RuntimeMethod } from '../../vm/classes/members.js';
import type { MethodCall } from '../../vm/method/method-call.js';
import { both, type Pair } from '../diff/names.js';
import type { Parting } from './behaviour.js';

export interface Trail {
  readonly method: RuntimeMethod;
  readonly code: Uint8Array;
  /** From step 0. */
  readonly pcs: readonly number[];
}

/** The first `length` steps of a call. Undefined if the method uses its constant pool, or other code runs. */
export function trailOf(warm: WarmVm, call: MethodCall, length: number): Trail | undefined {
  const { method } = call;
  const code = method.code?.bytes;
  if (!code || instructionsOf(code).some(({ op }) => usesPool(OPCODES[op]))) return undefined;
  const pcs: number[] = [];
  let isAlone = true;
  warm.call(call, length, (running, pc) => {
    isAlone &&= running === method;
    pcs.push(pc);
  });
  return isAlone ? { method, code, pcs } : undefined;
}

/** Null if they agree for as long as both go. */
export function partingOfTrails(trails: Pair<Trail>): Parting | null {
  const { a, b } = trails;
  const alike = new Set<number>();
  const at = ({ code, pcs }: Trail, step: number): Instruction => instructionAt(code, pcs[step]);
  for (let step = 0; step < a.pcs.length && step < b.pcs.length; step++) {
    if (alike.has(a.pcs[step] * 2 ** 16 + b.pcs[step])) continue;
    const instructions = both((side) => at(trails[side], step));
    if (plainForm(instructions.a) === plainForm(instructions.b)) {
      alike.add(a.pcs[step] * 2 ** 16 + b.pcs[step]);
      continue;
    }
    const places = both((side) => {
      const { owner, name, descriptor, code } = trails[side].method;
      const { pc, mnemonic: opcode } = instructions[side];
      return {
        step,
        class: owner.javaName,
        method: name,
        descriptor,
        pc,
        line: (code && lineAt(code, pc)) ?? null,
        opcode,
      };
    });
    const reason = `different instruction: A runs ${instructionText(instructions.a)}, and B runs ${instructionText(instructions.b)}`;
    return { kind: 'instruction', reason, ...places };
  }
  return null;
}
