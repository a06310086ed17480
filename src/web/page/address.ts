// The place that the page shows, kept in the fragment of its URL: `#step=120&thread=2&frame=1&trace=B`.
import type { Position } from '../protocol.js';

export const TRACE_LETTERS = ['A', 'B'];

export interface Address {
  readonly trace: number;
  readonly at?: Position;
  readonly isDiff?: boolean;
}

/** Browsers limit how often a page may change its URL. */
const WRITE_EVERY_MS = 350;

export function readAddress(): Address {
  const fields = new URLSearchParams(location.hash.slice(1));
  const [step, thread, frame] = ['step', 'thread', 'frame'].map((name) => {
    const text = fields.get(name) ?? '';
    return /^\d{1,15}$/.test(text) ? Number(text) : undefined;
  });
  const trace = Math.max(TRACE_LETTERS.indexOf(fields.get('trace') ?? ''), 0);
  return { trace, at: step === undefined ? undefined : { step, thread, frame }, isDiff: fields.has('diff') };
}

function fragmentOf({ trace, at, isDiff }: Address): string {
  if (isDiff) return '#diff';
  const fields = Object.entries({ ...at, trace: trace > 0 ? TRACE_LETTERS[trace] : undefined });
  return `#${fields.flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`)).join('&')}`;
}

let unwritten: string | undefined;
let timer: number | undefined;

function flush(): void {
  timer = undefined;
  if (unwritten === undefined) return;
  history.replaceState(null, '', unwritten);
  unwritten = undefined;
  timer = window.setTimeout(flush, WRITE_EVERY_MS);
}

/** The browser's Back button undoes a jump. Steps only change the present entry. */
export function writeAddress(address: Address, isJump: boolean): void {
  const fragment = fragmentOf(address);
  if (isJump) {
    flush();
    if (fragment !== location.hash) history.pushState(null, '', fragment);
    return;
  }
  unwritten = fragment;
  if (timer === undefined) flush();
}

/** Calls back when the user edits the URL, or goes back or forward. */
export function watchAddress(follow: (address: Address) => void): void {
  addEventListener('popstate', () => {
    unwritten = undefined;
    follow(readAddress());
  });
}
