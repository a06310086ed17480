import { describe, expect, it } from 'vitest';
import { tooSlow } from '../../bench/guard.js';
import { trace } from '../support/cli.js';
import { compile } from '../support/java.js';

describe('the guard', () => {
  const baseline = { platform: 'here', ratios: { 'compiled calls': 0.2, 'compiled overall': 0.4 } };
  const slowOn = (platform: string, ratios: Record<string, number>) => tooSlow({ platform, ratios }, baseline);

  it('passes what is faster, or slower within the noise', () => {
    expect(slowOn('here', { 'compiled calls': 0.3, 'compiled overall': 0.1 })).toEqual([]);
  });

  it('holds the overall figure more tightly than one family', () => {
    expect(slowOn('here', { 'compiled calls': 0.3, 'compiled overall': 0.6 })).toEqual(['compiled overall']);
  });

  it('names a slow family, and one without a baseline', () => {
    const ratios = { 'compiled calls': 0.4, 'compiled arrays': 0.1 };
    expect(slowOn('here', ratios)).toEqual(['compiled calls', 'compiled arrays']);
  });

  it('names only a large slowdown on another platform', () => {
    expect(slowOn('elsewhere', { 'compiled calls': 0.4, 'compiled overall': 1.2 })).toEqual(['compiled overall']);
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
