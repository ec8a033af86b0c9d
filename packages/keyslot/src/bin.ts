#!/usr/bin/env node
import { main } from './cli/main.js';

void main(process.argv, new URL('../package.json', import.meta.url)).then((code) => {
  process.exitCode = code;
});
