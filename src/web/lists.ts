// Breakpoints and bookmarks, which the page shares with the command line.
import type { Breakpoint } from '../debugger/breakpoints.js';
import { resolveLocation } from '../debugger/locations.js';
import type { Session } from '../debugger/session.js';
import type { Classes } from '../replay/classes.js';
import type { BreakpointRow, Edit, Lists } from './protocol.js';

function breakpointRow(classes: Classes, breakpoint: Breakpoint): BreakpointRow {
  const locations = breakpoint.kind === 'code' ? resolveLocation(classes, breakpoint.target).locations : [];
  const places = locations.map(({ method, pc }) => {
    return { method: method.id, pc, line: method.lineAt(pc), source: method.owner.sourceName };
  });
  return { ...breakpoint, places };
}

export function listsOf(session: Session): Lists {
  session.loadLists();
  const { bookmarks, breakpoints, replay } = session;
  return { bookmarks, breakpoints: breakpoints.all.map((each) => breakpointRow(replay.classes, each)) };
}

async function apply(session: Session, edit: Edit): Promise<unknown> {
  const { breakpoints, replay } = session;
  switch (edit.kind) {
    case 'break': {
      const here = edit.method === undefined ? undefined : replay.classes.method(edit.method);
      return breakpoints.add({ kind: 'code', target: resolveLocation(replay.classes, edit.target, here).text });
    }
    case 'change':
      return breakpoints.change(edit.number, { condition: edit.condition, isDisabled: edit.isDisabled });
    case 'clear':
      return breakpoints.remove(breakpoints.all.filter(({ number }) => edit.numbers.includes(number)));
    case 'bookmark':
      return session.addBookmark(edit.name);
    case 'forget':
      return session.removeBookmark(edit.name);
  }
}

export async function editLists(session: Session, step: number, edit: Edit): Promise<Lists> {
  session.loadLists();
  session.goto(step);
  await apply(session, edit);
  session.saveLists();
  return listsOf(session);
}
