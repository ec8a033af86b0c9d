// tsyringe will not load without a Reflect polyfill, and reflect-metadata would replace the application's own.
// This file is CommonJS because an import cannot be conditional.
// eslint-disable-next-line @typescript-eslint/no-require-imports
if (!('getMetadata' in Reflect)) require('reflect-metadata/lite');
