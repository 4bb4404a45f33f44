// A script as the user wrote it: steps with the comments around them, so that saving loses nothing.
import { dirname, relative, resolve, sep } from 'node:path';
import type { Script } from '../driver/script.js';
import { endOf, tokenize } from '../front/lam/syntax/lexer.js';
import type { Tactic } from '../front/lam/syntax/script-ast.js';
import { parseScript } from '../front/lam/syntax/script-parser.js';
import { Diagnostics, type Diagnostic } from '../source/diagnostic.js';
import { lineEndOf } from '../source/encoding.js';
import { SourceFile, type Span } from '../source/source.js';
import { TYPED } from '../tactics/proof.js';

export interface Entry {
  readonly tactic: Tactic;
  /** The blank lines and comments before it, and a comment on its last line. */
  readonly before: string;
  readonly after: string;
  /** It is in a file, or a reload has stopped before it. Such a step is never dropped unasked. */
  readonly loaded: boolean;
}

export interface Document {
  /** The text up to the end of the `program` line, and the place of that line. */
  readonly head: { readonly before: string; readonly after: string; readonly span?: Span };
  readonly entries: readonly Entry[];
  readonly tail: string;
  readonly programPath: string;
}

export function textOf({ file, start, end }: Span): string {
  return file.text.slice(start, end);
}

/** Cuts a text at the given places. Each keeps the rest of its last line, unless another starts there. */
function around(
  file: SourceFile,
  spans: readonly Span[],
): { parts: { before: string; after: string }[]; tail: string } {
  let offset = 0;
  const parts = spans.map(({ start, end }, index) => {
    const before = file.text.slice(offset, start);
    const [after] = /^[^\S\r\n]*(\/\/.*)?(\r\n?|\n|$)|^/.exec(file.text.slice(end, spans[index + 1]?.start))!;
    offset = end + after.length;
    return { before, after };
  });
  return { parts, tail: file.text.slice(offset) };
}

export function documentOf({ file, header, tactics, programPath }: Script): Document {
  const { parts, tail } = around(file, [header, ...tactics.map(({ span }) => span)]);
  const entries = tactics.map((tactic, index) => ({ tactic, ...parts[index + 1], loaded: true }));
  return { head: { ...parts[0], span: header }, entries, tail, programPath };
}

export function emptyDocument(programPath: string): Document {
  return { head: { before: '', after: '\n\n' }, entries: [], tail: '', programPath };
}

/** Typed tactics. The last `;` may be missing. */
export function parseEntries(text: string): { entries: Entry[]; errors: Diagnostic[] } {
  const last = tokenize(new SourceFile('', text), new Diagnostics()).at(-1);
  const end = last ? endOf(last) : 0;
  const file = new SourceFile(TYPED, last && last.image !== ';' ? `${text.slice(0, end)};${text.slice(end)}` : text);
  const diagnostics = new Diagnostics();
  const tactics = parseScript(file, diagnostics);
  const { parts } = around(
    file,
    tactics.map(({ span }) => span),
  );
  const entries = tactics.map((tactic, index) => ({
    tactic,
    before: parts[index].before.trimStart(),
    after: `${parts[index].after.trimEnd()}\n`,
    loaded: false,
  }));
  return { entries, errors: diagnostics.all };
}

/** Whether more lines must follow: a bracket or comment is open, or the last line ends in an operator. */
export function isUnfinished(text: string): boolean {
  const diagnostics = new Diagnostics();
  const images = tokenize(new SourceFile('', text), diagnostics).map(({ image }) => image);
  const depth =
    images.filter((image) => '([{'.includes(image)).length - images.filter((image) => ')]}'.includes(image)).length;
  const dangling = /^(&&|\|\||<?==>|::|,|[<>=!]=|\+|then|else)$/.test(images.at(-1) ?? '');
  return depth > 0 || dangling || diagnostics.all.some(({ message }) => message.includes('comment'));
}

/** The script for a file at `path`. Steps from number `live` on, which would follow `qed`, become comments. */
export function render({ head, entries, tail, programPath }: Document, live: number, path: string): string {
  const moved = !head.span || resolve(dirname(head.span.file.path)) !== resolve(dirname(path));
  const header = moved
    ? `program "${relative(dirname(resolve(path)), resolve(programPath))
        .split(sep)
        .join('/')}";`
    : textOf(head.span);
  const pieces = entries.flatMap(({ tactic, before, after }, index) => {
    const text = textOf(tactic.span);
    if (index < live) return [before + text + after];
    return [`${before}${text.replace(/^/gm, '// ')}${/[\r\n]$/.test(after) ? after : `${after}\n`}`];
  });
  // A piece that ends in a comment, or a file without a last line end, must not swallow what follows.
  const parts = [head.before + header + head.after, ...pieces];
  const continues = (part: string, index: number): boolean => {
    const [previous, next] = [index === 0 ? head.span : entries[index - 1].tactic.span, entries.at(index)?.tactic.span];
    return /[\r\n]$/.test(part) || !next || (next.file === previous?.file && index < live);
  };
  const text = parts.map((part, index) => (continues(part, index) ? part : `${part}\n`)).join('') + tail;
  return text.replace(/\r\n?|\n/g, lineEndOf(head.span?.file.text ?? ''));
}
