/** @jest-config-loader esbuild-register */
import type { Config } from 'jest';

export default {
  roots: ['<rootDir>/packages', '<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  modulePathIgnorePatterns: ['<rootDir>/test/apps/'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.c?ts$': ['@swc/jest', { jsc: { target: 'es2023', parser: { syntax: 'typescript' } } }],
  },
  moduleNameMapper: {
    '^#support$': '<rootDir>/test/support/index.ts',
    '^#explorer$': '<rootDir>/packages/core/src/config/explorer.ts',
    '^#container$': '<rootDir>/packages/core/src/services/container.node.cts',
    '^#node-shortcuts$': '<rootDir>/packages/core/src/platform/node-shortcuts.ts',
    '^keyslot$': '<rootDir>/packages/keyslot/src/index.ts',
    '^@keyslot/core/(.*)$': '<rootDir>/packages/core/src/$1/index.ts',
    '^@keyslot/(.*)$': '<rootDir>/packages/$1/src/index.ts',
    '^(\\./reflect)\\.cjs$': '$1.cts',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
  // Jest's sandbox reaches globals through a slow proxy unless they are named here.
  sandboxInjectedGlobals: ['Math'],
  testTimeout: 120_000,
  // Jest would leave one core idle, which is half of a small machine.
  maxWorkers: '100%',
} satisfies Config;
