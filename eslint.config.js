import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';
import { layout } from './scripts/imports.js';

export default ts.config(
  { ignores: ['dist'] },
  js.configs.recommended,
  ...ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['bin/laminar', 'bin/*.js', 'lang/vscode/*.js'],
    languageOptions: { sourceType: 'commonjs' },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    plugins: { laminar: { rules: { layout } } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'laminar/layout': 'error',
    },
  },
);
