import type { VNode } from 'preact';

/** Strokes on a grid of 16. An action that goes backward shows its icon mirrored. */
const PATHS = {
  edge: 'M3.5 3.5v9l6-4.5zM12.5 3.5v9',
  continue: 'M2 4v8l5.5-4zM8.5 4v8L14 8z',
  play: 'M5 3v10l8-5z',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  over: 'M2 9a6 6 0 0 1 11.3-1.5M13.7 3.5v4.2H9.5M8 12.5h.01',
  into: 'M3 2.5h2a3 3 0 0 1 3 3V10M5 7.3l3 3 3-3M8 13.7h.01',
  out: 'M6 10V7.5a3 3 0 0 1 3-3h4M10.5 2L13 4.5 10.5 7M6 13.7h.01',
  instruction: 'M6 4l4 4-4 4',
  plus: 'M8 3.5v9M3.5 8h9',
  minus: 'M3.5 8h9',
  fit: 'M2 4v8M14 4v8M4.5 8h7M6.3 6l-2 2 2 2M9.7 6l2 2-2 2',
  close: 'M4.5 4.5l7 7M11.5 4.5l-7 7',
  theme: 'M13 9.5A5.5 5.5 0 1 1 6.5 3 4.6 4.6 0 0 0 13 9.5z',
  help: 'M5.7 5.8a2.4 2.4 0 1 1 3.5 2.1C8.4 8.4 8 8.8 8 9.8M8 12.6h.01',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name, isMirrored }: { name: IconName; isMirrored?: boolean }): VNode {
  return (
    <svg class={isMirrored ? 'icon mirrored' : 'icon'} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
