// Bytecode has no addresses, so each method gets a stretch of made-up ones, with room for filler on both sides.
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { instructionText } from '../classfile/disassemble.js';
import { signatureOf } from '../debugger/locations.js';
import type { Location } from '../debugger/requests.js';
import type { Classes } from '../replay/classes.js';
import { UserError } from '../support/errors.js';
import type { Debuggee } from './debuggee.js';

const STRETCH = 0x100000;
const MOST_INSTRUCTIONS = 0x10000;

export function addressOf({ method, pc }: Location): string {
  return `0x${(method.id * STRETCH + pc).toString(16).padStart(12, '0')}`;
}

/** Its pc may be outside the method's code. */
export function locationAt(classes: Classes, reference: string, offset = 0): Location {
  const address = Number(reference) + offset;
  const id = Math.round(address / STRETCH);
  const isKnown = classes.all.some(
    ({ layout }) => id >= layout.firstMethod && id < layout.firstMethod + layout.methodCount,
  );
  if (!isKnown) throw new UserError(`There is no code at ${reference}. Use a frame's instructionPointerReference.`);
  return { method: classes.method(id), pc: address - id * STRETCH };
}

export function disassemble(debuggee: Debuggee, args: Dap.DisassembleArguments): Dap.DisassembledInstruction[] {
  const { memoryReference, offset, instructionOffset = 0, instructionCount } = args;
  if (instructionCount > MOST_INSTRUCTIONS) throw new UserError(`Ask for at most ${MOST_INSTRUCTIONS} instructions.`);
  const { method, pc } = locationAt(debuggee.replay.classes, memoryReference, offset);
  const { instructions, owner } = method;
  const bytes = method.code?.bytes ?? new Uint8Array();
  // Each filler takes one address.
  const inside = instructions.findLastIndex((each) => each.pc <= pc);
  const origin = pc < 0 ? pc : pc >= bytes.length ? instructions.length + pc - bytes.length : inside;

  return Array.from({ length: instructionCount }, (_, count) => {
    const index = origin + instructionOffset + count;
    if (index < 0 || index >= instructions.length) {
      const address = addressOf({ method, pc: index < 0 ? index : bytes.length + index - instructions.length });
      return { address, instruction: '', presentationHint: 'invalid' };
    }
    const instruction = instructions[index];
    const at = { method, pc: instruction.pc };
    const { source, line } = debuggee.place(at);
    const encoded = bytes.subarray(at.pc, at.pc + instruction.length);
    return {
      address: addressOf(at),
      instructionBytes: Array.from(encoded, (byte) => byte.toString(16).padStart(2, '0')).join(' '),
      instruction: `${at.pc}: ${instructionText(owner.requireFile().pool, instruction)}`,
      symbol: signatureOf(method),
      location: source,
      line,
    };
  });
}
