/** @jest-config-loader esbuild-register */
import type { Config } from 'jest';
import source from './jest.config';

// The suites for signatures, formats and limits, run on the packages as they are built.
export default {
  ...source,
  testRegex: [
    '/test/(signatures|round-trip|openssl-parity|limits|accounting|as-people-have-them|released|conformance)\\.test\\.ts$',
    '/test/verdicts/(?!verify-command).*\\.test\\.ts$',
    '/packages/(format-\\w+|x509)/test/.*\\.test\\.ts$',
    '/packages/core/test/(formats|jwk|leftovers|messy|policy|reading)\\.test\\.ts$',
  ],
  testMatch: undefined,
  moduleNameMapper: {
    '^#support$': '<rootDir>/test/support/index.ts',
    '^keyslot$': '<rootDir>/packages/keyslot/dist/index.js',
    '^@keyslot/core/(.*)$': '<rootDir>/packages/core/dist/$1/index.js',
    '^@keyslot/(.*)$': '<rootDir>/packages/$1/dist/index.js',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
} satisfies Config;
