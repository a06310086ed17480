// Runs before each test file. Keeps tests, and the commands they start, out of the user's own cache.
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { afterEach } from 'vitest';
import { TEST_CACHE } from './folders.js';

process.env.JVMTRACE_CACHE = join(TEST_CACHE, 'cache');

// Synchronous tests never let the event loop turn, and vitest fails a run whose worker is deaf for a minute.
afterEach(() => setImmediate());
