import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

// Lowest layer first: a folder may import only from those before it (docs/architecture.md).
const LAYERS = [
  'support',
  'classfile',
  'classpath',
  'layout',
  'trace',
  'vm',
  'recorder',
  'replay',
  'analysis',
  'debugger',
];
const FRONT_ENDS = ['jdwp', 'dap', 'web', 'cli'];

const forbid = (layer, folders) => ({
  files: [`src/${layer}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [{ regex: `^(\\.\\./)+(${folders.join('|')})/`, message: 'Imports go one way.' }] },
    ],
  },
});

export default ts.config(
  { ignores: ['dist', 'traces'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] } },
  // Node starts a CommonJS script sooner than a module.
  { files: ['bin/*.js'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['src/**/*.{ts,tsx}'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  LAYERS.map((layer, index) =>
    forbid(layer, [...LAYERS.slice(index + 1), ...FRONT_ENDS, ...(layer === 'replay' ? ['vm', 'recorder'] : [])]),
  ),
);
