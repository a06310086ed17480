import { render } from 'preact';
import { messageOf } from '../../support/errors.js';
import { type Address, readAddress, watchAddress, writeAddress } from './address.js';
import { call } from './api.js';
import { App } from './app.js';
import { handleKey } from './commands.js';
import { Viewer, type ViewerEvents } from './viewer.js';
import { Empty } from './widgets.js';

const viewers: Viewer[] = [];
/** Absent while the diff is shown. */
let active: Viewer | undefined;
let isDrawDue = false;

function draw(): void {
  isDrawDue = false;
  document.title = `${active?.summary.program ?? 'Diff'} · jvmtrace`;
  render(<App viewers={viewers} viewer={active} showDiff={() => showDiff(true)} />, document.body);
}

const events: ViewerEvents = {
  changed() {
    if (!isDrawDue) queueMicrotask(draw);
    isDrawDue = true;
  },
  moved(viewer, isJump) {
    activate(viewer);
    writeAddress(viewer, isJump);
  },
};

function activate(viewer: Viewer | undefined): void {
  if (viewer === active) return;
  active?.stop();
  active = viewer;
  void viewer?.edit();
  events.changed();
}

function showDiff(isJump: boolean): void {
  activate(undefined);
  writeAddress({ trace: 0, isDiff: true }, isJump);
  events.changed();
}

function follow({ trace, at, isDiff }: Address): void {
  const viewer = viewers.at(trace) ?? viewers[0];
  if (viewers.length > 1 && (isDiff || !at)) showDiff(false);
  else viewer.goto(at ?? viewer.at, false);
}

async function start(): Promise<void> {
  do viewers.push(new Viewer(viewers.length, await call(viewers.length, 'summary', {}), events));
  while (viewers.length < viewers[0].summary.traceCount);
  follow(readAddress());
  watchAddress(follow);
  addEventListener('keydown', (event) => handleKey(active, event));
  // A clicked button would keep the focus, and gain a ring at the next key that steps.
  addEventListener('pointerup', () => document.querySelector<HTMLElement>('button:focus')?.blur());
  // The user may have set breakpoints in a terminal meanwhile.
  addEventListener('focus', () => active?.edit());
}

start().catch((error) => render(<Empty>{messageOf(error)}</Empty>, document.body));
