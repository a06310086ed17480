// Guest memory is loaded a page at a time, when first touched. The same table lookup that finds a missing page finds
// the first store to a clean one and every store to a watched one, so the loop pays for one test only.
import { GUEST_BASE, MEMORY_SIZE, PAGE_SHIFT, PAGE_SIZE } from '../../layout/address-space';
import { Access, Damage, PAGE_ACCESS, PAGE_DIRTY, Register, WATCHES } from './engine-layout';
import { damaged, loadPage } from './host.as';
import { get } from './registers.as';

export function isAbsent(address: u32): bool {
  return load<u8>(address >> PAGE_SHIFT, PAGE_ACCESS) == Access.none;
}

export function isProtected(address: u32): bool {
  return load<u8>(address >> PAGE_SHIFT, PAGE_ACCESS) != Access.write;
}

export function setAccess(address: u32, access: Access): void {
  store<u8>(address >> PAGE_SHIFT, access, PAGE_ACCESS);
}

export function pageStart(address: u32): u32 {
  return address & ~(PAGE_SIZE - 1);
}

export function isWatched(address: u32, length: u32): bool {
  const end: u32 = WATCHES + get(Register.watchCount) * 8;
  for (let range: u32 = WATCHES; range < end; range += 8) {
    if (address < load<u32>(range, 4) && address + length > load<u32>(range)) return true;
  }
  return false;
}

export function checkRange(address: u32, length: u32): void {
  if (address < u32(GUEST_BASE) || u64(address) + length > u64(MEMORY_SIZE)) damaged(Damage.address);
}

export function makeReadable(address: u32, length: u32): void {
  checkRange(address, length);
  for (let page = pageStart(address); page < address + length; page += PAGE_SIZE) {
    if (isAbsent(page)) loadPage(page >> PAGE_SHIFT);
  }
}

/** Takes note that a loaded page is about to change. */
export function makeDirty(page: u32): void {
  store<u8>(page >> PAGE_SHIFT, 1, PAGE_DIRTY);
  setAccess(page, isWatched(page, PAGE_SIZE) ? Access.read : Access.write);
}

export function makeWritable(address: u32, length: u32): void {
  makeReadable(address, length);
  for (let page = pageStart(address); page < address + length; page += PAGE_SIZE) {
    if (isProtected(page)) makeDirty(page);
  }
}
