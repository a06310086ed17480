import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Real applications take minutes: `npm run test:apps` runs them.
    exclude: process.env.JVMTRACE_APPS ? [] : ['test/apps/**'],
    globalSetup: 'test/support/setup.ts',
    setupFiles: 'test/support/environment.ts',
    maxConcurrency: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
