// The steps that the timeline shows.
import type { Summary } from '../protocol.js';

export interface Zoom {
  readonly from: number;
  readonly to: number;
}

const FEWEST_STEPS = 16;

/** So many steps from `from`, moved to lie within the run. */
export function fitted({ firstStep, steps }: Summary, from: number, length: number): Zoom {
  const kept = Math.max(Math.min(Math.max(Math.round(length), FEWEST_STEPS), steps - firstStep), 1);
  const start = Math.max(Math.min(Math.round(from), steps - kept), firstStep);
  return { from: start, to: start + kept };
}

/** `anchor` stays where it is on the screen. */
export function scaled(summary: Summary, { from, to }: Zoom, factor: number, anchor: number): Zoom {
  const length = Math.max((factor > 1 ? Math.ceil : Math.floor)((to - from) * factor), FEWEST_STEPS);
  return fitted(summary, anchor - ((anchor - from) * length) / (to - from), length);
}

export function centred(summary: Summary, { from, to }: Zoom, step: number): Zoom {
  return fitted(summary, step - (to - from) / 2, to - from);
}

/** At most `most` round step numbers. */
export function ticksOf({ from, to }: Zoom, most: number): number[] {
  const least = Math.max((to - from) / most, 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const gap = power * ([1, 2, 5].find((digit) => digit * power >= least) ?? 10);
  const first = Math.ceil(from / gap);
  return Array.from({ length: Math.floor(to / gap) - first + 1 }, (_, index) => (first + index) * gap);
}
