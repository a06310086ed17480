// Makes docs/view.png, after `npm run build`. It needs javac and Chromium, and looks best with the fonts Inter and
// JetBrains Mono installed.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { launchChromium } from './chromium.js';

const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const TRACE = inProject('bin/trace.js');

async function pose(page) {
  const click = (label) => page.getByLabel(label, { exact: true }).click();
  await click('Breakpoint at line 26');
  await click('Zoom in');
  await click('Open this');
  await click('Open tiers');
  await page.locator('[data-name=\'"north"\'] .datum').click();
  await page.getByText('a constant').waitFor();
  await page.locator('.change').first().waitFor();
  await page.locator('.mark.hit[d^=M]').waitFor();
  await page.locator('.spinner').waitFor({ state: 'detached' });
  await page.mouse.move(0, 0);
}

const cwd = mkdtempSync(join(tmpdir(), 'jvmtrace-'));
copyFileSync(inProject('examples/Orders.java'), join(cwd, 'Orders.java'));
execFileSync('javac', ['-g', 'Orders.java'], { cwd });
spawnSync(process.execPath, [TRACE, 'run', 'Orders'], { cwd });
const browser = await launchChromium();
const server = spawn(process.execPath, [TRACE, 'view', '--json'], { cwd, stdio: ['ignore', 'pipe', 'inherit'] });
try {
  const { url } = JSON.parse(await once(server.stdout, 'data'));
  const page = await browser.newPage({ viewport: { width: 1400, height: 780 } });
  await page.goto(url);
  await pose(page);
  await page.screenshot({ path: inProject('docs/view.png') });
} finally {
  server.kill();
  await browser.close();
  rmSync(cwd, { recursive: true, force: true });
}
