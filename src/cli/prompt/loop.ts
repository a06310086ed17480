// Reads the prompt's lines: from a terminal, with history and completion, or as a script.
import { fstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { UserError } from '../../support/errors.js';
import { cacheFolder, isFile, writeCreating } from '../../support/files.js';
import { decodeText, formatCount, printable } from '../../support/text.js';
import { EXIT_INTERRUPTED } from '../exit-status.js';
import { print } from '../output.js';
import { complete } from './completion.js';
import { printPlace } from './motion.js';
import type { Prompt } from './prompt.js';

const HISTORY_SIZE = 1000;

const historyPath = (): string => join(cacheFolder(), 'history');

function readHistory(): string[] {
  return isFile(historyPath()) ? readFileSync(historyPath(), 'utf8').split('\n').filter(Boolean) : [];
}

function writeHistory(lines: readonly string[]): void {
  try {
    writeCreating(historyPath(), Buffer.from(lines.join('\n')));
  } catch (error) {
    // The prompt works without one.
    if (!(error instanceof UserError)) throw error;
  }
}

function greet(prompt: Prompt): void {
  const { breakpoints, replay } = prompt.session;
  const kept = breakpoints.all.length > 0 ? ' Breakpoints are set from before: "break" lists them.' : '';
  print(
    `${replay.trace.path} has ${formatCount(replay.trace.steps)} steps. "run" goes to its start; "help" lists commands.${kept}`,
  );
  printPlace(prompt, ['At'], false);
}

export async function runPrompt(prompt: Prompt, { echo = false }): Promise<void> {
  const { stdin, stdout } = process;
  const isInteractive = stdin.isTTY && stdout.isTTY;
  // A saved script may be in any encoding, which shows only in the whole of it.
  const input = fstatSync(0).isFile() ? Readable.from([decodeText(readFileSync(0))]) : stdin;
  let running: AbortController | undefined;
  const reader = createInterface({
    input,
    crlfDelay: Infinity,
    ...(isInteractive && {
      output: stdout,
      history: readHistory(),
      historySize: HISTORY_SIZE,
      // During a search the replay is anywhere.
      completer: (line: string) => (running ? [[], line] : complete(prompt, line)),
    }),
  });
  let isOpen = true;
  const ask = (): void => {
    if (!isInteractive || !isOpen) return;
    reader.setPrompt(printable(prompt.text));
    reader.prompt();
  };
  const interrupt = (): void => {
    if (running) return running.abort();
    if (!isInteractive) process.exit(EXIT_INTERRUPTED);
    reader.write(null, { ctrl: true, name: 'e' });
    reader.write(null, { ctrl: true, name: 'u' });
    print('\n"quit" or Ctrl-D leaves.');
    ask();
  };
  reader
    .on('SIGINT', interrupt)
    .on('history', writeHistory)
    .on('close', () => (isOpen = false));
  process.on('SIGINT', interrupt);

  if (isInteractive) greet(prompt);
  ask();
  for await (const line of reader) {
    if (echo && !isInteractive) print(prompt.text + line);
    running = new AbortController();
    await prompt.enter(line, running.signal);
    running = undefined;
    if (prompt.isDone) break;
    ask();
  }
  if (isInteractive && !prompt.isDone) print();
  reader.close();
  // An open pipe would keep the process alive after `quit`.
  input.destroy();
}
