import type { VNode } from 'preact';
import type { Mark, Run, ThreadLane } from '../protocol.js';

/** Path data to follow a move to the mark's step, at the top of its lane. */
const MARK_SHAPES: Readonly<Record<Mark['kind'], string>> = {
  output: 'm-1.5 13h3v8h-3z',
  hit: 'm-3.5 11a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0',
  exception: 'm0 5.5l5.5 5.5l-5.5 5.5l-5.5-5.5z',
};

const MARK_KINDS = Object.keys(MARK_SHAPES) as Mark['kind'][];

interface LaneProps {
  readonly lane: ThreadLane;
  readonly ownCode: readonly Run[];
  readonly marks: readonly Mark[];
  readonly width: number;
  /** The pixel of a step. */
  x(step: number): number;
}

export function LaneDrawing({ lane, ownCode, marks, width, x }: LaneProps): VNode {
  const bars = (runs: readonly Run[], top: number, height: number): string =>
    runs
      .map(([from, to]) => [Math.max(x(from), 0), Math.min(x(to), width)])
      .map(([left, right]) => (right < left ? '' : `M${left} ${top}h${Math.max(right - left, 1.5)}v${height}H${left}z`))
      .join('');
  const shapes = (kind: Mark['kind']): string =>
    marks.map((mark) => (mark.kind === kind ? `M${x(mark.step)} 0${MARK_SHAPES[kind]}` : '')).join('');
  return (
    <svg class="track" width={width} data-thread={lane.thread} aria-hidden="true">
      <path class="life" d={bars([lane.life], 10.5, 1)} />
      <path class="runs" d={bars(lane.runs, 5, 12)} />
      <path class="own" d={bars(ownCode, 5, 12)} />
      {MARK_KINDS.map((kind) => (
        <path class={`mark ${kind}`} d={shapes(kind)} />
      ))}
    </svg>
  );
}
