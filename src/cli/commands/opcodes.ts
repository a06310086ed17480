import type { Command } from 'commander';
import { FORMAT_LENGTH, type Opcode, OPCODES, usesPool } from '../../classfile/opcodes.js';
import { UserError } from '../../support/errors.js';
import { nearest } from '../../support/spelling.js';
import { type JsonOptions, withJson } from '../options.js';
import { printTable, report } from '../output.js';

interface OpcodesOptions extends JsonOptions {
  readonly spec?: boolean;
}

const VALUE_NAMES: Readonly<Record<string, string | undefined>> = {
  I: 'int',
  J: 'long',
  F: 'float',
  D: 'double',
  A: 'reference',
  R: 'address',
  '*': '...',
};

const valuesOf = (letters: string): string[] => [...letters].map((letter) => VALUE_NAMES[letter] ?? letter);

/** By mnemonic, number or family; failing those, by part of a mnemonic. */
function matching(query: string): Opcode[] {
  const word = query.toLowerCase();
  const exact = OPCODES.filter(
    ({ op, mnemonic, family }) => word === mnemonic || word === family || (/^\d/.test(word) && Number(word) === op),
  );
  const found = exact.length > 0 ? exact : OPCODES.filter(({ mnemonic }) => mnemonic.includes(word));
  if (found.length > 0) return found;
  const likely = nearest(
    word,
    OPCODES.flatMap(({ mnemonic, family }) => [mnemonic, family]),
  );
  throw new UserError(
    `No opcode matches "${query}". ${likely ? `Did you mean ${likely}?` : '`trace opcodes` lists them all.'}`,
  );
}

async function list(queries: string[], options: OpcodesOptions): Promise<void> {
  const chosen = queries.length > 0 ? [...new Set(queries.flatMap(matching))] : OPCODES;
  const rows = chosen
    .filter((opcode) => !options.spec || !usesPool(opcode))
    .map((opcode) => {
      const { op, mnemonic, family, format, pops, pushes, description } = opcode;
      const length = FORMAT_LENGTH[format] || null;
      return {
        opcode: op,
        mnemonic,
        family,
        operands: format,
        length,
        pops: valuesOf(pops),
        pushes: valuesOf(pushes),
        description,
        inSpecs: !usesPool(opcode),
      };
    });
  await report(options, rows, () =>
    printTable(
      ['Opcode', 'Mnemonic', 'Operands', 'Stack', 'Effect'],
      rows.map(({ opcode, mnemonic, operands, pops, pushes, description }) => [
        opcode,
        mnemonic,
        operands === 'none' ? '' : operands,
        [...pops, '→', ...pushes].join(' '),
        description,
      ]),
    ),
  );
}

export function define(command: Command): void {
  withJson(command)
    .argument('[opcodes...]', 'mnemonics or parts of them, numbers such as 96 or 0x60, or families such as branch')
    .option('--spec', 'only those that a spec can hold')
    .action(list);
}
