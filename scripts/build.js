// Bundles the entry points into dist/: loading one file starts far faster than loading hundreds of modules.
import { build } from 'esbuild';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { BUNDLES } from '../bin/load.js';
import { writeBytecode } from './bytecode.js';
import { defer } from './defer.js';

/** Part of every cache key, so that no answer outlives the code that obtained it. */
function sources() {
  const hash = createHash('sha256');
  for (const name of readdirSync('src', { recursive: true }).sort())
    if (name.endsWith('.ts')) hash.update(readFileSync(`src/${name}`));
  return hash.digest('hex');
}

// V8 compares only the length of the source, so old bytecode must not meet a new bundle.
for (const name of existsSync('dist') ? readdirSync('dist') : [])
  if (name === 'chunks' || name.endsWith('.bytecode')) rmSync(`dist/${name}`, { recursive: true });

const common = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['z3-solver', 'ink', 'react'],
  define: { SOURCES: JSON.stringify(sources()) },
  logLevel: 'warning',
};

// Node starts CommonJS without its loader of ES modules.
const script = { ...common, format: 'cjs', define: { ...common.define, 'import.meta.url': '_url' } };
const PRELUDE = "'use strict'; const _url = require('node:url').pathToFileURL(__filename).href;";

// What bin/load.js runs.
const wrapped = {
  ...script,
  banner: { js: `(function (require, module, __filename) { ${PRELUDE}` },
  footer: { js: '})' },
};

// Chevrotain is a third of the code, and only some inputs need it, so it is a bundle of its own.
const CHEVROTAIN = { contents: "export * from 'chevrotain';", resolveDir: '.' };

await Promise.all([
  build({
    ...common,
    entryPoints: { index: 'src/index.ts', cli: 'src/cli/main.ts' },
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
    splitting: true,
    format: 'esm',
    // Bundled CommonJS packages call `require` for Node's own modules.
    banner: { js: "import { createRequire as _cr } from 'node:module'; const require = _cr(import.meta.url);" },
  }),
  build({ ...script, entryPoints: ['src/solver/worker.ts'], outfile: 'dist/worker.cjs', banner: { js: PRELUDE } }),
  build({ ...script, entryPoints: ['src/lsp/worker.ts'], outfile: 'dist/editor.cjs', banner: { js: PRELUDE } }),
  build({
    ...wrapped,
    entryPoints: { cli: 'src/cli/main.ts', thread: 'src/api/thread.ts' },
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
    external: [...common.external, 'chevrotain', '../tui/prove.js', '../lsp/server.js'],
    plugins: [
      defer({
        './src/front/lam/syntax/parser.js': ['parseProgram'],
        './src/front/lam/syntax/script-parser.js': ['parseScript'],
        './src/driver/script.js': ['openScript', 'openProgramForScript', 'replayScript'],
        diff: ['diffArrays', 'structuredPatch'],
      }),
    ],
  }),
  build({ ...wrapped, stdin: CHEVROTAIN, outfile: 'dist/chevrotain.cjs' }),
]);
BUNDLES.forEach(writeBytecode);
