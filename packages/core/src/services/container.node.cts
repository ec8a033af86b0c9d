// What Node gets for "#container". tsyringe is CommonJS there, and importing it would have Node parse its files twice.
/* eslint-disable @typescript-eslint/no-require-imports */
require('./reflect.cjs');

(exports as Record<string, unknown>).container = (require('tsyringe') as Record<string, unknown>).container;
