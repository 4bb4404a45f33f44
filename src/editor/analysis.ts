// All that is known of a buffer without a solver, however broken its text is.
import { resolve } from 'node:path';
import { memoize } from '../core/types.js';
import { extensionOf, isForeign } from '../driver/open.js';
import { wordUnfit } from '../explain/objections.js';
import { elaborate, type Elaborated } from '../front/lam/elaborate/elaborate.js';
import { declaredBy } from '../front/lam/instances/names.js';
import { qualifier } from '../front/lam/instances/qualify.js';
import { readProgram } from '../front/lam/read.js';
import type { Decl } from '../front/lam/syntax/ast.js';
import { tokenize } from '../front/lam/syntax/lexer.js';
import { readSource, resolveImport, type Overlay, type Sources } from '../front/lam/syntax/load.js';
import type { Tactic } from '../front/lam/syntax/script-ast.js';
import { parseScript } from '../front/lam/syntax/script-parser.js';
import type { Purpose } from '../lower/translations.js';
import { unfitForScripts } from '../rules/scripts/index.js';
import { Diagnostics, type Diagnostic } from '../source/diagnostic.js';
import { SourceFile, type Span } from '../source/source.js';

/** A file, with the texts of all open buffers. */
export interface Subject {
  readonly path: string;
  readonly sources: Overlay;
}

/** An `import`, or the `program` line of a script. */
export interface Link {
  readonly span: Span;
  readonly path: string;
}

export interface Analysis {
  readonly file: SourceFile;
  /** Itself, and all that it reads. */
  readonly files: readonly SourceFile[];
  readonly links: readonly Link[];
  /** Those that parse. For a script, those of its program. */
  readonly declarations: readonly Decl[];
  /** Set for a script. The `program` line is not one of them. */
  readonly tactics?: readonly Tactic[];
  /** Set if the program has no error. */
  readonly valid?: Elaborated;
  /** As much of the program as has types. */
  readonly typed?: Elaborated;
  readonly diagnostics: readonly Diagnostic[];
}

export const tokensOf = memoize((file: SourceFile) => tokenize(file, new Diagnostics()));

export function linksOf(file: SourceFile): Link[] {
  return tokensOf(file).flatMap(({ image, startOffset }, index, tokens) => {
    const keyword = tokens[index - 1];
    if (!image.startsWith('"') || !['import', 'by', 'program'].includes(keyword?.image)) return [];
    const span = file.span(keyword.startOffset, startOffset + image.length);
    return [{ span, path: resolveImport(file.path, image.slice(1, -1)) }];
  });
}

function typedPart(sources: Sources): Elaborated | undefined {
  try {
    return elaborate(sources, new Diagnostics());
  } catch {
    // The elaborator does not expect a tree with holes, and types only add detail to answers.
    return undefined;
  }
}

function analyseProgram(file: SourceFile, overlay: Overlay, purpose?: Purpose): Analysis {
  const diagnostics = new Diagnostics();
  const { sources, result } = readProgram(file, diagnostics, overlay, purpose);
  return {
    file,
    files: sources.files,
    links: sources.files.flatMap(linksOf),
    declarations: sources.declarations,
    valid: diagnostics.any ? undefined : result,
    typed: result ?? typedPart(sources),
    diagnostics: diagnostics.all,
  };
}

function analyseScript(file: SourceFile, overlay: Overlay): Analysis {
  const diagnostics = new Diagnostics();
  const parsed = parseScript(file, diagnostics);
  if (parsed[0]?.kind !== 'program' && !diagnostics.any) {
    const span = parsed[0]?.span ?? file.span(0);
    diagnostics.error('syntax', span, 'a script starts by naming its program', 'write `program "FILE.lam";`');
  }
  const links = linksOf(file).slice(0, 1);
  const root = links[0] && readSource(links[0].path, diagnostics, overlay, links[0].span);
  const foreign = root && (extensionOf(root.path) === '.proof' || isForeign(root.path));
  if (foreign) diagnostics.error('syntax', links[0].span, 'a script proves a .lam program');
  const program = root && !foreign ? analyseProgram(root, overlay, 'script') : undefined;
  qualifier((program?.declarations ?? []).flatMap(declaredBy).map(({ name }) => name.text))(parsed);
  const unfit = program?.valid ? unfitForScripts(program.valid.program).map(wordUnfit) : [];
  return {
    file,
    files: [file, ...(program?.files ?? [])],
    links: [...links, ...(program?.links ?? [])],
    declarations: program?.declarations ?? [],
    tactics: parsed[0]?.kind === 'program' ? parsed.slice(1) : parsed,
    valid: unfit.length > 0 ? undefined : program?.valid,
    typed: program?.typed,
    diagnostics: [...diagnostics.all, ...(program?.diagnostics ?? []), ...unfit],
  };
}

/** The paths whose text the analysis depends on, even if no file is there. */
function dependenciesOf({ file, links }: Analysis): string[] {
  return [...new Set([file, ...links].map(({ path }) => resolve(path)))];
}

function isCurrent(analysis: Analysis, overlay: Overlay): boolean {
  const texts = new Map(analysis.files.map(({ path, text }) => [resolve(path), text]));
  return dependenciesOf(analysis).every(
    (path) => readSource(path, new Diagnostics(), overlay, analysis.file.span(0))?.text === texts.get(path),
  );
}

/** Requests come in runs about one text. */
let latest: Analysis | undefined;

export function analyse({ path, sources }: Subject): Analysis {
  if (latest?.file.path === path && isCurrent(latest, sources)) return latest;
  const unread = new Diagnostics();
  const file = readSource(path, unread, sources);
  if (!file) return { file: new SourceFile(path, ''), files: [], links: [], declarations: [], diagnostics: unread.all };
  return (latest = extensionOf(path) === '.proof' ? analyseScript(file, sources) : analyseProgram(file, sources));
}
