import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Core's folders, each of which may import only from those before it.
const CORE_LAYERS = [
  'bytes',
  'settings',
  'der',
  'envelope',
  'platform',
  'services',
  'methods',
  'text',
  'toolkit',
  'key',
  'formats',
  'reading',
];
const NODE_ONLY = [
  'packages/core/src/config/**',
  'packages/core/src/platform/{node,node-*,runtime}.ts',
  'packages/keyslot/src/{bin.ts,cli/**}',
  'packages/store-*/src/**',
];

const forbid = (regex, message) => ({ regex, message });
const NO_NODE = forbid(
  '^node:',
  "Only core/config, the Node platform adapter, the stores and the command touch Node's API.",
);
const NO_PACKS = forbid('^(@keyslot/|keyslot$)', 'Core knows no pack.');
const ONLY_CORE = forbid(
  '^(@keyslot/(?!core$)|keyslot$|\\.\\./\\.\\./)',
  "A pack imports core's public entry, and never another pack.",
);
const restrict = (files, ...patterns) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

const arrows = [
  restrict(['packages/*/src/**'], NO_NODE, ONLY_CORE),
  restrict(['packages/cms/src/**'], NO_NODE, {
    ...ONLY_CORE,
    regex: ONLY_CORE.regex.replace('core', '(core|x509)'),
  }),
  restrict(['packages/store-*/src/**'], ONLY_CORE),
  restrict(['packages/keyslot/src/**'], NO_NODE),
  restrict(['packages/keyslot/src/{bin.ts,cli/**}']),
  restrict(
    ['packages/core/src/**'],
    NO_NODE,
    NO_PACKS,
    forbid('^cosmiconfig|/config/', 'Only core/config loads configs.'),
  ),
  restrict(['packages/core/src/config/**'], NO_PACKS),
  ...CORE_LAYERS.flatMap((layer, i) => {
    const later = [...CORE_LAYERS.slice(i + 1), 'signing', 'config', 'testing', 'index', 'keyslot', 'pack'];
    const downward = forbid(
      `^\\.\\./(${later.join('|')})[/.]`,
      `core/${layer} may import only from the folders before it.`,
    );
    const own = restrict([`packages/core/src/${layer}/**`], NO_NODE, NO_PACKS, downward);
    return layer === 'platform'
      ? [own, restrict(['packages/core/src/platform/{node,node-*,runtime}.ts'], NO_PACKS, downward)]
      : [own];
  }),
  // It imports only a type.
  restrict(['packages/core/src/key/native.ts'], NO_PACKS),
  {
    files: ['packages/*/src/**'],
    ignores: NODE_ONLY,
    rules: { 'no-restricted-globals': ['error', 'Buffer', 'process'] },
  },
];

export default defineConfig(
  { ignores: ['**/dist/', '**/node_modules/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['examples/web/app.js', 'test/runtimes/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['**/*.{ts,cts,mts}'], extends: [tseslint.configs.recommended] },
  {
    files: ['packages/*/src/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }] },
  },
  { files: ['**/test/**/*.ts'], languageOptions: { globals: globals.jest } },
  arrows,
);
