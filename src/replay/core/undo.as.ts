// The undo log is read from its end. Each entry finishes with two words, a value and an aligned address, and the
// address's low bits say what the value is:
//   WORD    the four bytes that were there
//   RANGE   a length; the bytes that were there come before it
//   ABSENT  nothing: the page at that address had not been loaded
import { PAGE_SIZE } from '../../layout/address-space';
import { Access, Register, UNDO_LOG, UNDO_LOG_SIZE, UNDO_MARGIN } from './engine-layout';
import { checkRange, isAbsent, isProtected, makeDirty, makeWritable, pageStart, setAccess } from './pages.as';
import { get, set } from './registers.as';

const WORD = 0;
const RANGE = 1;
const ABSENT = 2;
const ENTRY_SIZE = 8;

function append(value: u32, address: u32): void {
  const end = get(Register.undo);
  store<u32>(end, value);
  store<u32>(end, address, 4);
  set(Register.undo, end + ENTRY_SIZE);
}

/** Logs the word that holds the byte at `address`, trusting UNDO_MARGIN for room. */
export function logWord(address: u32): void {
  append(load<u32>(address & ~3), address & ~3);
}

/** Makes room for an entry of at most a page, at the price of the whole log if need be. */
function reserve(): void {
  if (get(Register.undo) + PAGE_SIZE + ENTRY_SIZE + UNDO_MARGIN <= u32(UNDO_LOG + UNDO_LOG_SIZE)) return;
  set(Register.undo, UNDO_LOG);
  set(Register.undoLost, 1);
}

/** Logs bytes of one page, and makes them writable. */
function logPart(address: u32, end: u32): void {
  if (isProtected(address)) makeWritable(address, 1);
  reserve();
  const start = address & ~3;
  const length = (end - start + 3) & ~3;
  if (length <= 8) {
    logWord(start);
    if (length == 8) logWord(start + 4);
    return;
  }
  memory.copy(get(Register.undo), start, length);
  set(Register.undo, get(Register.undo) + length);
  append(length, start | RANGE);
}

/** Logs a range and makes it writable. If all of it will be `replaced`, whole pages need not be loaded first. */
export function logRange(address: u32, length: u32, replaced: bool): void {
  checkRange(address, length);
  for (const end = address + length; address < end;) {
    const next = min(pageStart(address) + PAGE_SIZE, end);
    if (replaced && next - address == PAGE_SIZE && isAbsent(address)) {
      reserve();
      append(0, address | ABSENT);
      makeDirty(address);
    } else logPart(address, next);
    address = next;
  }
}

/** Takes back the entries from `end` down to `start`. */
export function undo(start: u32, end: u32): void {
  while (end > start) {
    end -= ENTRY_SIZE;
    const value = load<u32>(end);
    const address = load<u32>(end, 4);
    if ((address & 3) == WORD) store<u32>(address, value);
    else if ((address & 3) == ABSENT) setAccess(address, Access.none);
    else {
      end -= value;
      memory.copy(address & ~3, end, value);
    }
  }
}
