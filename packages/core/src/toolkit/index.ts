// What only some packs use.
export * as arithmetic from './arithmetic.js';
export * as dssSignature from './dss-signature.js';
export * as generation from './generation.js';
export * as primeGroup from './prime-group.js';
export * as wire from './wire.js';
export * as streams from './streams.js';
