import { Register } from './engine-layout';

export function get(register: Register): u32 {
  return load<u32>(register);
}

export function set(register: Register, value: u32): void {
  store<u32>(register, value);
}
