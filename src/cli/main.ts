#!/usr/bin/env node
// This file imports almost nothing, so that a show is safe from SIGHUP while the rest is still loading.
import { surviveHangUps } from './until-stopped.js';
import { tuneRuntimeForShows } from './v8-flags.js';

const argv = process.argv.slice(2);
if (argv[0] === 'run' || argv[0] === 'setup') {
  surviveHangUps();
  tuneRuntimeForShows();
}
await (await import('./program.js')).runProgram(argv);
