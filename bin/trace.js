#!/usr/bin/env node
require(process.argv[2] === 'run' ? '../dist/run.cjs' : '../dist/cli.cjs');
