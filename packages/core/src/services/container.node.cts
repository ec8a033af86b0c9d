// What Node gets for "#container". tsyringe is CommonJS there, and importing it would have Node parse its files twice.
/* eslint-disable @typescript-eslint/no-require-imports */
require('./reflect.cjs');

type Exports = Record<string, unknown>;

/** Its container's own file, which spares loading the decorators. A version that has moved it still has the main entry. */
function ownFile(): Exports {
  try {
    return require('tsyringe/dist/cjs/dependency-container.js') as Exports;
  } catch {
    return {};
  }
}

(exports as Exports).container = ownFile().instance ?? (require('tsyringe') as Exports).container;
