// jsdom has neither.
const util = () => process.getBuiltinModule('node:util');

export const TextDecoder = globalThis.TextDecoder ?? util().TextDecoder;
export const TextEncoder = globalThis.TextEncoder ?? util().TextEncoder;
