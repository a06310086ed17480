import { Tag } from '../../classfile/constant-pool.js';
import { instructionsOf } from '../../classfile/instructions.js';
import { Op } from '../../classfile/op.js';
import { Cell } from '../../layout/cell.js';
import { lookUpField, lookUpMethod, isSignaturePolymorphic } from '../classes/lookup.js';
import type { RuntimeMethod } from '../classes/members.js';
import { complete } from '../task.js';
import type { Vm } from '../vm.js';
import { linkInstruction } from './linker.js';

/** The classes that most programs spend their first steps in. Each byte of their code is four in the boot image. */
const COMMON_CODE =
  /^java\/(lang\/(\w*String\w*|Integer|Long|Math|Character|Throwable|Enum|Thread)|util\/(Array(s|List|Deque)|\w*Hash(Map|Set)|TreeMap|Objects)|io\/PrintStream)(\$|$)/;

/** For the boot image: decodes the common code, and links each instruction that needs no class loaded or initialised. */
export function linkAhead(vm: Vm): void {
  for (const { id, name, loader } of [...vm.classes.layouts]) {
    if (loader !== 0 || !COMMON_CODE.test(name)) continue;
    for (const method of vm.classes.byId(id).methods) {
      if (!method.code || vm.code.isNative(method) || method.name === '<clinit>') continue;
      vm.code.prepare(method);
      for (const { pc } of instructionsOf(method.code.bytes)) {
        const isPending = vm.memory.bytes[vm.code.cellAt(method.id, pc)] === Cell.pending;
        if (isPending && isReady(vm, method, method.code.bytes, pc)) complete(linkInstruction(vm, method, pc));
      }
    }
  }
}

function isReady({ classes }: Vm, { owner }: RuntimeMethod, code: Uint8Array, pc: number): boolean {
  const { pool } = owner.file;
  const op: Op = code[pc];
  const index = (code[pc + 1] << 8) | code[pc + 2];
  if (op <= Op.ldc2_w || op === Op.invokedynamic) return false;
  if (pool.tag(index) === Tag.class) return classes.find(0, pool.className(index))?.isInitialized ?? false;
  const { owner: named, name, descriptor } = pool.member(index);
  const type = classes.find(0, named);
  if (!type) return false;
  const member = op <= Op.putfield ? lookUpField(type, name, descriptor) : lookUpMethod(type, name, descriptor);
  if (!member || ('code' in member && isSignaturePolymorphic(member))) return false;
  return member.owner.isInitialized || (op !== Op.invokestatic && op > Op.putstatic);
}
