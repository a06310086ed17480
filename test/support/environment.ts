// Runs before each test file. Keeps tests, and the commands they start, out of the user's own cache.
import { join } from 'node:path';
import { TEST_CACHE } from './folders.js';

process.env.JVMTRACE_CACHE = join(TEST_CACHE, 'cache');
