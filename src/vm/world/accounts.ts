// Users and groups. Only the answers are logged, not the files that they come from.
import { readFileSync } from 'node:fs';
import type { Vm } from '../vm.js';
import { systemCall } from './errno.js';
import { fromHost, type OsString } from './os-string.js';

export type Database = 'passwd' | 'group';

/** Null if there is none. */
export function accountName(vm: Vm, database: Database, id: number): OsString | null {
  return systemCall(vm, database, () => entries(vm, database).find((entry) => entry.id === id)?.name ?? null);
}

/** -1 if there is none. */
export function accountId(vm: Vm, database: Database, name: OsString): number {
  return systemCall(vm, database, () => entries(vm, database).find((entry) => entry.name === name)?.id ?? -1);
}

function entries(vm: Vm, database: Database): { name: OsString; id: number }[] {
  const listed = [...readFileSync(`/etc/${database}`, 'latin1').matchAll(/^([^:#\n]+):[^:\n]*:(\d+):/gm)].map(
    ([, name, id]) => ({ name, id: Number(id) | 0 }),
  );
  // The user may come from a directory service, which Node can ask about no one else.
  const name = vm.spec.platform['user.name'];
  const isKnown = database === 'passwd' && name !== undefined && name !== '?';
  return isKnown ? [...listed, { name: fromHost(name), id: process.getuid?.() ?? -1 }] : listed;
}
