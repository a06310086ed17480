import type { VNode } from 'preact';
import type { BreakpointRow } from '../protocol.js';
import { classes } from './format.js';
import type { Viewer } from './viewer.js';

/** A line of source, or an instruction. */
type Spot = { readonly source: string; readonly line: number } | { readonly method: number; readonly pc: number };

function breakpointsAt({ lists }: Viewer, spot: Spot): BreakpointRow[] {
  return lists.breakpoints.filter(({ places }) =>
    places.some(({ source, line, method, pc }) =>
      'pc' in spot ? method === spot.method && pc === spot.pc : source === spot.source && line === spot.line,
    ),
  );
}

export function toggleBreakpoint(viewer: Viewer, spot: Spot): void {
  const numbers = breakpointsAt(viewer, spot).map(({ number }) => number);
  const place =
    'pc' in spot ? { method: spot.method, target: `:${spot.pc}` } : { target: `${spot.source}:${spot.line}` };
  void viewer.edit(numbers.length > 0 ? { kind: 'clear', numbers } : { kind: 'break', ...place });
}

export function Gutter({ viewer, spot, hasCode = true }: { viewer: Viewer; spot: Spot; hasCode?: boolean }): VNode {
  const set = breakpointsAt(viewer, spot);
  const [unit, number] = 'pc' in spot ? ['pc', spot.pc] : ['line', spot.line];
  return (
    <button
      class={classes({
        gutter: true,
        off: set.every(({ isDisabled }) => isDisabled),
        conditional: set.some(({ condition, log }) => condition ?? log),
      })}
      aria-label={`Breakpoint at ${unit} ${number}`}
      aria-pressed={set.length > 0}
      tabIndex={-1}
      disabled={!hasCode}
      onClick={() => toggleBreakpoint(viewer, spot)}
    >
      {number}
    </button>
  );
}
