import type { Command } from 'commander';

/** A file in commands/. It adds the arguments, options and action to a command that has its name and summary. */
interface CommandModule {
  define(command: Command): void;
}

/** Every command, in the order of the help text. */
export const COMMANDS: Readonly<Record<string, readonly [summary: string, load: () => Promise<CommandModule>]>> = {
  // Recording
  run: ['Run a program as java does, and record it', () => import('./commands/run.js')],
  verify: ['Run a trace again from its logged inputs, and compare every step', () => import('./commands/verify.js')],
  resume: ['Continue a stopped run, or branch from a step with a change', () => import('./commands/resume.js')],
  hunt: [
    'Try schedules until a program fails, and keep a failing and a passing trace',
    () => import('./commands/hunt.js'),
  ],
  bench: ["Measure a program's steps a second and its mix of opcodes", () => import('./commands/bench.js')],

  // Moving through a trace
  info: ['Say what a trace holds and how its run ended', () => import('./commands/info.js')],
  state: ['Show the frames, operands and locals at a step', () => import('./commands/state.js')],
  step: ['Move the cursor forward by instructions or lines', () => import('./commands/step.js')],
  'step-back': ['Move the cursor backward by instructions or lines', () => import('./commands/step.js')],
  goto: ['Move the cursor to a step, the start, the end or a bookmark', () => import('./commands/goto.js')],
  undo: ['Move the cursor to where it was before', () => import('./commands/undo.js')],
  bookmark: ["Name the cursor's step, or list the bookmarks", () => import('./commands/bookmark.js')],
  log: ['List steps with what each popped, pushed and wrote', () => import('./commands/log.js')],

  // Debugging
  debug: ["Open a prompt with jdb's commands, and their reverses", () => import('./commands/debug.js')],
  break: ['Set a breakpoint, or list them', () => import('./commands/break.js')],
  watch: ['Stop when a field, variable or element is written or read', () => import('./commands/watch.js')],
  catch: ['Stop when an exception is thrown', () => import('./commands/catch.js')],
  clear: ['Remove breakpoints', () => import('./commands/clear.js')],
  continue: ['Run forward to a breakpoint', () => import('./commands/continue.js')],
  'continue-back': ['Run backward to a breakpoint', () => import('./commands/continue.js')],
  where: ['Show the call stack at the cursor', () => import('./commands/where.js')],
  print: ['Evaluate a Java expression at the cursor', () => import('./commands/print.js')],
  hits: ['List every time that a place was reached, with values', () => import('./commands/hits.js')],
  history: ['List each value that a variable, field or element had', () => import('./commands/history.js')],
  why: ['Follow a value, or the cause of an exception, back to its origin', () => import('./commands/why.js')],

  // Analysis
  output: ['List what the program printed, each line with its step', () => import('./commands/output.js')],
  exceptions: ['List each throw and where it was caught', () => import('./commands/exceptions.js')],
  calls: ['Show the tree of calls, with arguments and results', () => import('./commands/calls.js')],
  profile: ['Count steps by method, line and opcode', () => import('./commands/profile.js')],
  sql: ['Query steps, calls, writes, exceptions and output in SQL', () => import('./commands/sql.js')],
  export: ['Write a trace as JSON Lines, CSV, SQLite or for Perfetto', () => import('./commands/export.js')],
  diff: ['Find where two runs first differ, or what changed between two steps', () => import('./commands/diff.js')],

  // Servers
  view: ['Show a trace, or how two differ, in the browser', () => import('./commands/view.js')],
  dap: ['Serve an editor through the Debug Adapter Protocol', () => import('./commands/dap.js')],
  jdwp: ['Let jdb, IntelliJ IDEA or Eclipse attach to a trace', () => import('./commands/jdwp.js')],

  // Class files
  gen: ['Generate classes from JSON specs', () => import('./commands/gen.js')],
  compare: [
    'Run many specs or classes on many inputs, and group them by behaviour',
    () => import('./commands/compare.js'),
  ],
  check: ['Verify classes, and explain why java would refuse one', () => import('./commands/check.js')],
  disasm: ['List the code of classes', () => import('./commands/disasm.js')],
  refs: ['Find the uses of a class, method or field on a class path', () => import('./commands/refs.js')],
  'rename-method': ['Rename a method with its overrides and references', () => import('./commands/rename-method.js')],
  opcodes: ['Describe the instructions of the JVM', () => import('./commands/opcodes.js')],
};
