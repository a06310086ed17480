// The browser for the tests of the page, and for its screenshot.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** Undefined if there is none on PATH. */
export const CHROMIUM = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => NAMES.map((name) => join(folder, name)))
  .find(existsSync);

/** Headless, and asking nothing of the network by itself. */
export function launchChromium() {
  const off = ['gpu', 'lcd-text', 'quic', 'background-networking', 'component-update', 'sync'];
  return chromium.launch({ executablePath: CHROMIUM, args: off.map((name) => `--disable-${name}`) });
}
