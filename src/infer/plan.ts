// Proposed annotations, and the text that they make of a file.
import { groupedBy } from '../core/lists.js';
import type * as ast from '../front/lam/syntax/ast.js';
import { lineEndOf } from '../source/encoding.js';
import { SourceFile, type Span } from '../source/source.js';
import type { Site } from './sites.js';

export interface Formula {
  /** Absent for a top-level invariant. */
  readonly site?: Site;
  readonly layer: number;
  /** Whether that layer goes without saying. */
  readonly own: boolean;
  readonly text: string;
  /** Whether the text needs parentheses beside `&&`. */
  readonly loose?: boolean;
  readonly measure?: boolean;
}

export interface Plan {
  /** What follows `guarded_by`, for each declaration. */
  readonly guards: ReadonlyMap<ast.Decl, string>;
  /** The statement that each new yield starts as, such as `yield@1`. */
  readonly yields: ReadonlyMap<Site, string>;
  readonly formulas: readonly Formula[];
}

interface Insertion {
  readonly at: number;
  readonly text: string;
  readonly item?: Site | Formula;
}

const WIDTH = 110;

/** A file with a plan applied. Nothing of the original is removed. */
export class Annotated {
  readonly file: SourceFile;
  private readonly insertions: readonly (Insertion & { readonly start: number })[];

  constructor(
    readonly original: SourceFile,
    insertions: readonly Insertion[],
  ) {
    let [text, copied] = ['', 0];
    this.insertions = insertions
      .toSorted((a, b) => a.at - b.at)
      .map((insertion) => {
        text += original.text.slice(copied, (copied = insertion.at)) + insertion.text;
        return { ...insertion, start: text.length - insertion.text.length };
      });
    this.file = new SourceFile(original.path, text + original.text.slice(copied));
  }

  /** Where an offset is in the original, and what was inserted there, if it lies in an insertion. */
  origin(offset: number): { offset: number; item?: Site | Formula } {
    let [low, high] = [0, this.insertions.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      [low, high] = this.insertions[middle].start <= offset ? [middle + 1, high] : [low, middle];
    }
    if (low === 0) return { offset };
    const { at, start, text, item } = this.insertions[low - 1];
    return offset < start + text.length ? { offset: at, item } : { offset: at + offset - start - text.length };
  }

  itemAt({ file, start }: Span): Site | Formula | undefined {
    return file === this.file ? this.origin(start).item : undefined;
  }

  inOriginal(span: Span): Span {
    if (span.file !== this.file) return span;
    const [start, last] = [this.origin(span.start).offset, this.origin(span.end - 1).offset];
    return this.original.span(start, span.end > span.start ? Math.min(last + 1, this.original.text.length) : start);
  }
}

function keywordOf({ site, layer, own, measure }: Formula): string {
  return `${measure ? 'decreases' : !site || site.place === 'loop' ? 'invariant' : 'yield'}${own ? '' : `@${layer}`}`;
}

type Clause = Omit<Insertion, 'at'>;

class Writer {
  readonly insertions: Insertion[] = [];
  private readonly lineEnd: string;

  /** Unless `tidy`, each formula is a clause of its own, and every line of the original keeps its number. */
  constructor(
    private readonly text: string,
    private readonly tidy: boolean,
  ) {
    this.lineEnd = lineEndOf(text);
  }

  add(at: number, text: string, item?: Insertion['item']): void {
    this.insertions.push({ at, text, item });
  }

  private lineBefore(offset: number): string {
    let start = offset;
    while (start > 0 && !'\r\n'.includes(this.text[start - 1])) start--;
    return this.text.slice(start, offset);
  }

  private indentOf(offset: number): string {
    return /^\s*/.exec(this.lineBefore(offset))![0];
  }

  private deeper(offset: number): string {
    const indent = this.indentOf(offset);
    return indent + (indent.includes('\t') ? '\t' : '  ');
  }

  /** What separates statements before the one at this offset. */
  private gapAt(offset: number): string {
    return this.tidy && this.lineBefore(offset).trim() === '' ? this.lineEnd + this.indentOf(offset) : ' ';
  }

  clauses(formulas: readonly Formula[]): Clause[] {
    if (!this.tidy) return formulas.map((item) => ({ text: `${keywordOf(item)} ${item.text};`, item }));
    const measuresLast = formulas.toSorted((a, b) => Number(Boolean(a.measure)) - Number(Boolean(b.measure)));
    return [...groupedBy(measuresLast, keywordOf)].flatMap(([keyword, own]) => {
      const joined = own.map(({ text, loose }) => (loose && own.length > 1 ? `(${text})` : text)).join(' && ');
      const apart = !own[0].site || joined.length > WIDTH - 20;
      return (apart ? own.map(({ text }) => text) : [joined]).map((text) => ({ text: `${keyword} ${text};` }));
    });
  }

  newYield(site: Site, head: string, formulas: readonly Formula[]): void {
    const { stmt, place, chained } = site;
    const said = this.tidy && formulas.some((formula) => keywordOf(formula) === head);
    const clauses = [...(said ? [] : [{ text: `${head};`, item: site }]), ...this.clauses(formulas)];
    if (place === 'end' && stmt.kind === 'while') {
      const brace = stmt.body.span.end - 1;
      const gap = this.gapAt(brace);
      const lead =
        gap === ' '
          ? /\s/.test(this.text[brace - 1])
            ? ''
            : ' '
          : this.deeper(brace).slice(this.indentOf(brace).length);
      return clauses.forEach(({ text, item }, index) =>
        this.add(brace, (index > 0 && gap === ' ' ? '' : lead) + text + gap, item),
      );
    }
    const { start } = (stmt.label ?? stmt).span;
    if (chained) this.add(start, '{ ');
    for (const { text, item } of clauses) this.add(start, text + (chained ? ' ' : this.gapAt(start)), item);
    if (chained) this.add(stmt.span.end, ' }');
  }

  oldYield({ stmt }: Site, formulas: readonly Formula[]): void {
    const clauses = this.clauses(formulas);
    const bare = this.tidy && stmt.kind === 'yield' && !stmt.formula && !stmt.layers;
    const filling = bare ? clauses.find(({ text }) => text.startsWith('yield ')) : undefined;
    if (filling) this.add(stmt.span.end - 1, filling.text.slice('yield'.length, -1));
    for (const { text, item } of clauses.filter((clause) => clause !== filling))
      this.add(stmt.span.end, this.gapAt(stmt.span.start) + text, item);
  }

  loop({ stmt }: Site, formulas: readonly Formula[]): void {
    if (stmt.kind !== 'while') return;
    const clauses = this.clauses(formulas);
    const brace = stmt.body.span.start;
    const before = this.lineBefore(brace);
    const fits =
      !this.tidy || (before.trim() !== '' && [before, ...clauses.map(({ text }) => text)].join(' ').length < WIDTH);
    if (fits)
      return clauses.forEach(({ text, item }, index) =>
        this.add(brace, `${index > 0 || /\s$/.test(before) ? '' : ' '}${text} `, item),
      );
    const [outer, inner] = [this.indentOf(stmt.span.start), this.deeper(stmt.span.start)];
    const lines = clauses.map(({ text }) => inner + text + this.lineEnd).join('');
    if (before.trim() === '') return this.add(brace - before.length, lines);
    const spaces = before.length - before.trimEnd().length;
    // The spaces before the brace become part of its indentation, where they can.
    const reused = outer.endsWith(' '.repeat(spaces)) ? spaces : 0;
    this.add(brace - reused, this.lineEnd + lines + outer.slice(reused));
  }

  /** After the line that ends the last declaration of state. */
  invariants(formulas: readonly Formula[], declarations: readonly ast.Decl[]): void {
    const last = declarations.findLast(({ kind }) => ['var', 'init', 'invariant'].includes(kind));
    const rest =
      last && this.tidy ? /^[^\S\r\n]*(\/\/[^\r\n]*)?(?=[\r\n])/.exec(this.text.slice(last.span.end)) : undefined;
    const at = rest ? last!.span.end + rest[0].length : this.text.trimEnd().length;
    for (const { text, item } of this.clauses(formulas)) this.add(at, this.lineEnd + text, item);
  }
}

/** `declarations` are those of the file. */
export function annotate(file: SourceFile, declarations: readonly ast.Decl[], plan: Plan, tidy = false): Annotated {
  const writer = new Writer(file.text, tidy);
  const bySite = groupedBy(plan.formulas, ({ site }) => site);
  for (const [{ span }, guard] of plan.guards) writer.add(span.end - 1, ` guarded_by ${guard}`);
  for (const [site, formulas] of bySite) {
    if (site?.place === 'yield') writer.oldYield(site, formulas);
    if (site?.place === 'loop') writer.loop(site, formulas);
  }
  for (const [site, head] of plan.yields) writer.newYield(site, head, bySite.get(site) ?? []);
  writer.invariants(bySite.get(undefined) ?? [], declarations);
  return new Annotated(file, writer.insertions);
}
