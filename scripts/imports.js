// The rules about imports that ESLint enforces: stages in order, no circle, and trusted code that stands alone.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const SRC = resolve(fileURLToPath(new URL('.', import.meta.url)), '../src');

// A stage imports only from the stages before it.
const STAGES =
  'source core lower front logic solver rules refute explain tactics infer smoke explore report driver editor session api tui lsp cli'.split(
    ' ',
  );
// The explorer is a witness against the prover, so the two share nothing but the program.
const SHARED_WITH_EXPLORER = ['source', 'core', 'lower', 'explore'];
// These carry a verdict from the rules to the report, and call the untrusted code that words it.
export const GLUE = 'driver';

export const TRUSTED = resolve(SRC, '../trusted.json');

const nameOf = (path) => relative(SRC, path).replaceAll(sep, '/');

function resolved(from, specifier) {
  const stem = join(dirname(from), specifier).replace(/\.js$/, '');
  return specifier.startsWith('.') ? [`${stem}.ts`, `${stem}.tsx`].find((path) => existsSync(path)) : undefined;
}

const known = new Map();

/** Imports of types count too: a reader has to follow them. */
function importsOf(path) {
  const { mtimeMs } = statSync(path);
  if (known.get(path)?.mtimeMs !== mtimeMs) {
    const { importedFiles } = ts.preProcessFile(readFileSync(path, 'utf8'));
    known.set(path, { mtimeMs, files: importedFiles.flatMap(({ fileName }) => resolved(path, fileName) ?? []) });
  }
  return known.get(path).files;
}

/** A shortest chain of imports. A circle cannot leave its stage. */
function chain(from, to) {
  const [stage] = nameOf(to).split('/');
  const chains = new Map([[from, [from]]]);
  for (const [file, way] of chains)
    for (const next of nameOf(file).startsWith(`${stage}/`) ? importsOf(file) : [])
      if (!chains.has(next)) chains.set(next, [...way, next]);
  return chains.get(to);
}

function faultOf(file, target, groupOf) {
  const [name, other] = [file, target].map(nameOf);
  const [from, to] = [name, other].map((path) => path.split('/')[0]);
  if (name === 'index.ts') return undefined;
  if (
    !STAGES.slice(0, STAGES.indexOf(from) + 1).includes(to) ||
    (from === 'explore' && !SHARED_WITH_EXPLORER.includes(to))
  )
    return `${from}/ may not import from ${to}/.`;
  if (/^rules\/scripts\/(?!index)/.test(other) && !name.startsWith('rules/scripts/'))
    return 'Only the kernel can make a proof state.';
  if (groupOf(name) && groupOf(name) !== GLUE && !groupOf(other))
    return `${name} is trusted, and ${other} is not in trusted.json.`;
  const circle = chain(target, file);
  return circle && `This import closes a circle: ${[file, ...circle].map(nameOf).join(' -> ')}.`;
}

export const layout = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const groups = Object.entries(JSON.parse(readFileSync(TRUSTED, 'utf8')));
    const groupOf = (name) => groups.find(([, { files }]) => name in files)?.[0];
    const check = ({ source }) => {
      const target = typeof source?.value === 'string' && resolved(context.filename, source.value);
      const message = target && faultOf(context.filename, target, groupOf);
      if (message) context.report({ node: source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
