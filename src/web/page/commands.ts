// What the buttons and keys do. The help is drawn from the same tables.
import type { Motion } from '../protocol.js';
import { toggleBreakpoint } from './gutter.js';
import type { IconName } from './icons.js';
import type { Viewer } from './viewer.js';

export type Direction = Motion['direction'];

/** Something that is done in either direction. */
export interface Move {
  readonly icon: IconName;
  readonly labels: Readonly<Record<Direction, string>>;
  readonly keys: Readonly<Record<Direction, string>>;
  run(viewer: Viewer, direction: Direction): void;
}

const both = (backward: string, forward: string): Record<Direction, string> => ({ backward, forward });

const stepping =
  (stride?: Motion['stride']): Move['run'] =>
  (viewer, direction) =>
    viewer.move({ direction, stride });

/** From the middle of the toolbar outwards. */
export const MOVES: readonly Move[] = [
  {
    icon: 'play',
    labels: both('Play backward', 'Play'),
    keys: both('Shift+Space', 'Space'),
    run: (viewer, direction) => viewer.togglePlay(direction),
  },
  {
    icon: 'instruction',
    labels: both('Previous instruction', 'Next instruction'),
    keys: both('Shift+←', 'Shift+→'),
    run: stepping({ size: 'instruction', depth: 'into' }),
  },
  {
    icon: 'into',
    labels: both('Step back into', 'Step into'),
    keys: both('←', '→'),
    run: stepping({ size: 'line', depth: 'into' }),
  },
  {
    icon: 'over',
    labels: both('Step back over', 'Step over'),
    keys: both('↑', '↓'),
    run: stepping({ size: 'line', depth: 'over' }),
  },
  {
    icon: 'out',
    labels: both('Step back out', 'Step out'),
    keys: both('Shift+↑', 'Shift+↓'),
    run: stepping({ size: 'line', depth: 'out' }),
  },
  { icon: 'continue', labels: both('Continue backward', 'Continue'), keys: both('Shift+C', 'C'), run: stepping() },
  {
    icon: 'edge',
    labels: both('Go to the start', 'Go to the end'),
    keys: both('Home', 'End'),
    run: (viewer, direction) =>
      viewer.goto({ step: direction === 'forward' ? viewer.summary.steps : viewer.summary.firstStep }),
  },
];

export interface Shortcut {
  readonly key: string;
  readonly label: string;
  run(viewer: Viewer): void;
}

const focus = (id: string) => (): void => document.getElementById(id)?.focus();

const frameBy = (offset: number) => (viewer: Viewer) => viewer.selectFrame((viewer.state?.at.frame ?? 0) + offset);

export const SHORTCUTS: readonly Shortcut[] = [
  { key: 'G', label: 'Go to a step or bookmark', run: focus('step') },
  { key: 'B', label: 'Breakpoint here', run: breakHere },
  { key: 'W', label: 'Watch an expression', run: focus('watch') },
  { key: ']', label: 'Calling frame', run: frameBy(1) },
  { key: '[', label: 'Called frame', run: frameBy(-1) },
  { key: 'J', label: "Step through the JDK's code", run: (viewer) => viewer.show({ showsJdk: !viewer.showsJdk }) },
  {
    key: 'Esc',
    label: 'Cancel, or close',
    run: (viewer) => (viewer.isSearching ? viewer.stop() : viewer.set({ question: undefined, notice: undefined })),
  },
];

/** Each presses the button with its label, if the page has one. */
export const BUTTON_KEYS = [
  { key: '+', label: 'Zoom in' },
  { key: '-', label: 'Zoom out' },
  { key: '0', label: 'Show the whole run' },
  { key: 'T', label: 'Light or dark' },
  { key: '?', label: 'Keys' },
];

function breakHere(viewer: Viewer): void {
  const frame = viewer.state?.frame;
  if (!frame) return;
  const { source, line, method, pc } = frame;
  toggleBreakpoint(viewer, source !== undefined && line !== undefined ? { source, line } : { method, pc });
}

const KEY_NAMES: Readonly<Record<string, string | undefined>> = {
  ArrowLeft: '←',
  ArrowRight: '→',
  ArrowUp: '↑',
  ArrowDown: '↓',
  Escape: 'Esc',
  ' ': 'Space',
  '=': '+',
};

function keyOf({ key, shiftKey }: KeyboardEvent): string {
  const name = KEY_NAMES[key] ?? (key.length === 1 ? key.toUpperCase() : key);
  // Which signs need Shift depends on the keyboard.
  return shiftKey && /^[A-Z←→↑↓]/.test(name) ? `Shift+${name}` : name;
}

/** There is no viewer while the diff is shown. */
export function handleKey(viewer: Viewer | undefined, event: KeyboardEvent): void {
  const { target } = event;
  const key = keyOf(event);
  if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector('dialog[open]')) return;
  if (target instanceof HTMLInputElement || target instanceof HTMLSelectElement) {
    if (key === 'Esc') target.blur();
    return;
  }
  const label = BUTTON_KEYS.find((each) => each.key === key)?.label;
  if (label) document.querySelector<HTMLElement>(`button[aria-label="${label}"]`)?.click();
  if (!viewer) return;
  const moves = MOVES.flatMap(({ keys, run }) =>
    (['backward', 'forward'] as const).map((way) => ({ key: keys[way], run: () => run(viewer, way) })),
  );
  const command = [...moves, ...SHORTCUTS].find((each) => each.key === key);
  if (!command) return;
  event.preventDefault();
  // A key that is held down must not run ahead of the server.
  if (!event.repeat || !viewer.isSearching) command.run(viewer);
}
