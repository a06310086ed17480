// `resume --set`: turns `x=5`, `node.next=null`, `Config.name="a"` or `cells[i]=n+1` into a store to guest memory.
import type { Place } from '../analysis/places.js';
import type { Datum } from '../debugger/display.js';
import { evaluateAssignment } from '../debugger/expression/expression.js';
import { dynamicType } from '../debugger/expression/types.js';
import { SLOT_SIZE } from '../layout/threads.js';
import type { Frame } from '../replay/frame.js';
import { rangeOf } from '../replay/heap.js';
import type { Replay } from '../replay/replay.js';
import { UserError } from '../support/errors.js';
import type { BranchStore } from '../trace/model.js';
import { putSlot } from '../vm/heap/guest-writer.js';

/** Names mean what they do in the innermost frame of the program's own code, at the replay's position. */
export function resolveAssignment(replay: Replay, assignment: string): BranchStore {
  const frames = replay.threads.current()?.frames() ?? [];
  const frame = frames.find(({ method }) => method.owner.isOwn) ?? frames.at(0);
  try {
    const { place, datum } = evaluateAssignment(assignment, { replay, frame }, (target) => typeOf(target, frame));
    return storeOf(place, datum, frame);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(`Cannot --set at step ${replay.position}. ${error.message}`);
  }
}

function typeOf(place: Place, frame: Frame | undefined): string {
  if (place.kind === 'element') return place.array.class.descriptor.slice(1);
  if (place.kind === 'field' || place.kind === 'static') return place.field.descriptor;
  const local = place.kind === 'local' ? frame?.local(place.slot) : undefined;
  // Without a declared type, only a value of the present one's type is known to be safe.
  const value = local?.value ?? frame?.operand(place.slot);
  const type = local?.variable?.descriptor ?? (value && value.kind !== 'null' && dynamicType(value));
  if (!type) throw new UserError('The type of that variable is not known. Compile with javac -g.');
  return type;
}

function storeOf(place: Place, datum: Datum, frame: Frame | undefined): BranchStore {
  const bytes = new Uint8Array(8);
  const value = datum.kind === 'object' ? datum.address : 'value' in datum ? datum.value : 0;
  const size = putSlot(new DataView(bytes.buffer), 0, dynamicType(datum), value);
  const inFrame = (slot: number): number =>
    place.kind === 'local' ? (frame?.address ?? 0) + slot * SLOT_SIZE : (frame?.operandAddress(slot) ?? 0);
  const { address, length } = 'slot' in place ? { address: inFrame(place.slot), length: size } : rangeOf(place);
  return datum.kind === 'text' ? { address, text: datum.text } : { address, bytes: [...bytes.subarray(0, length)] };
}
