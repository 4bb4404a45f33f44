import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';

// A stage imports only from the stages before it.
const STAGES = [
  'syntax',
  'format',
  'program',
  'civl',
  'logic',
  'solver',
  'kernel',
  'layers',
  'tactics',
  'infer',
  'smoke',
  'explore',
  'report',
  'api',
  'tui',
  'lsp',
  'cli',
];

// The explorer is a witness against the prover, so the two share nothing but the typed program.
const forbidden = (stage) =>
  stage === 'explore'
    ? STAGES.filter((other) => !['syntax', 'program', stage].includes(other))
    : STAGES.slice(STAGES.indexOf(stage) + 1);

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
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  ...STAGES.map((stage) => ({
    files: [`src/${stage}/**`],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: `^(\\.\\./)+(${forbidden(stage).join('|')})/`,
              message: `${stage}/ may not import from that stage.`,
            },
            ...(stage === 'kernel'
              ? []
              : [{ regex: 'kernel/proof/(?!index)', message: 'Only the kernel can make a proof state.' }]),
          ],
        },
      ],
    },
  })),
);
