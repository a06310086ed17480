import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Real applications take minutes: `npm run test:apps` runs them.
    exclude: process.env.JVMTRACE_APPS ? [] : ['test/apps/**'],
    globalSetup: 'test/support/setup.ts',
    setupFiles: 'test/support/environment.ts',
    // A test mostly waits for the process that it started.
    maxWorkers: '100%',
    maxConcurrency: 2,
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
