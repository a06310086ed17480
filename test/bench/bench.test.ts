import { describe, expect, it } from 'vitest';
import { tooSlow } from '../../bench/guard.js';
import { trace } from '../support/cli.js';
import { compile } from '../support/java.js';

describe('the guard', () => {
  const baseline = { 'compiled calls': 0.2, 'compiled overall': 0.4 };

  it('passes what is faster, or slower within the noise', () => {
    expect(tooSlow({ 'compiled calls': 0.3, 'compiled overall': 0.1 }, baseline)).toEqual([]);
  });

  it('holds the overall figure more tightly than one family', () => {
    expect(tooSlow({ 'compiled calls': 0.3, 'compiled overall': 0.6 }, baseline)).toEqual(['compiled overall']);
  });

  it('names a slow family, and one without a baseline', () => {
    const ratios = { 'compiled calls': 0.4, 'compiled arrays': 0.1 };
    expect(tooSlow(ratios, baseline)).toEqual(['compiled calls', 'compiled arrays']);
  });
});

it('trace bench counts every opcode, and keeps stdout for its report', () => {
  const source = `public class Shifts {
    public static void main(String[] args) {
      long bits = 1;
      for (int i = 0; i < 12345; i++) bits = bits >>> 1 ^ i;
      System.out.println("done");
    }
  }`;
  const { stdout, stderr } = trace(['bench', '--json', '-cp', compile({ 'Shifts.java': source }), 'Shifts']);
  const { steps, opcodes, families, seconds, stepsPerSecond } = JSON.parse(stdout);
  const total = (rows: { steps: number }[]) => rows.reduce((sum, row) => sum + row.steps, 0);
  expect(stderr).toBe('done\n');
  expect(opcodes).toContainEqual(expect.objectContaining({ opcode: 'lushr', steps: 12345 }));
  expect([total(opcodes), total(families)]).toEqual([steps, steps]);
  expect(stepsPerSecond).toBe(Math.round(steps / seconds));
});
