// Boogie's tokens, and a cursor over them. A parser library would take longer to load than most files take to check.
import { refuse } from '../../lam/elaborate/scope.js';
import { PAPER_SYMBOLS, SPACE, strayCharacter } from '../../../source/characters.js';
import { MAX_CHAIN, MAX_NESTING, OUTER_LEVELS, TOO_DEEP, TOO_LONG } from '../../../source/limits.js';
import type { SourceFile, Span } from '../../../source/source.js';
import type { Name } from './ast.js';

export interface Token {
  readonly kind: 'word' | 'fixed' | 'number' | 'string' | 'end';
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

// prettier-ignore
const KEYWORDS = new Set([
  'assert', 'assume', 'async', 'axiom', 'break', 'call', 'const', 'div', 'else', 'ensures', 'exists', 'false', 'forall',
  'free', 'function', 'goto', 'havoc', 'if', 'implementation', 'invariant', 'lambda', 'mod', 'modifies', 'old', 'par',
  'procedure', 'requires', 'return', 'returns', 'then', 'true', 'type', 'unique', 'var', 'where', 'while', 'yield',
]);

// prettier-ignore
const UNICODE: Readonly<Record<string, string>> = { ...PAPER_SYMBOLS, '⇐': '<==', 'λ': 'lambda' };

const TOKEN =
  /(\s+|\/\/[^\r\n]*)|(\/\*)|\\?([A-Za-z'~#$^_.?`][\w'~#$^.?`]*)|(\d+(?:bv\d+|\.\d+(?:e-?\d+)?|e-?\d+)?)|"((?:\\"|[^"\r\n])*)"|(<==>|==>|<==|->|::|:=|==|!=|<=|>=|<:|&&|\|\||\|\{|\+\+|\*\*|[-+*/<>!=(){}[\],;:|])|[^]/uy;

/** Comments nest. */
function commentEnd(file: SourceFile, start: number): number {
  const bracket = /\/\*|\*\//g;
  bracket.lastIndex = start;
  let depth = 0;
  for (let found = bracket.exec(file.text); found; found = bracket.exec(file.text)) {
    depth += found[0] === '/*' ? 1 : -1;
    if (depth === 0) return bracket.lastIndex;
  }
  return refuse('syntax', file.span(start, start + 2), 'this comment never ends', 'close it with `*/`');
}

function tokenize(file: SourceFile): Token[] {
  const tokens: Token[] = [];
  for (let start = 0, end = 0; start < file.text.length; start = end) {
    TOKEN.lastIndex = start;
    const [all, space, comment, word, number, string, symbol = UNICODE[all]] = TOKEN.exec(file.text)!;
    end = comment ? commentEnd(file, start) : start + all.length;
    if (space || comment || (!word && string === undefined && SPACE.test(all))) continue;
    if (word) tokens.push({ kind: KEYWORDS.has(all) ? 'fixed' : 'word', text: word, start, end });
    else if (number) tokens.push({ kind: 'number', text: number, start, end });
    else if (string !== undefined) tokens.push({ kind: 'string', text: string, start, end });
    else if (symbol) tokens.push({ kind: 'fixed', text: symbol, start, end });
    else refuse('syntax', file.span(start, end), ...strayCharacter(all));
  }
  const { length } = file.text.trimEnd();
  return [...tokens, { kind: 'end', text: '', start: length, end: length }];
}

export function unsupported(span: Span, construct: string, help?: string): never {
  return refuse('unsupported', span, `the reader of .bpl files does not support ${construct}`, help);
}

export function newerSyntax(span: Span, construct: string): never {
  return refuse(
    'unsupported',
    span,
    `${construct} belongs to a later Civl; Laminar reads the dialect of Boogie 2.4.1`,
    'write the program with `{:yields}`, `{:layer}` and `yield;`, or as a .lam file',
  );
}

export class Cursor {
  private readonly tokens: readonly Token[];
  private position = 0;
  private depth = 0;

  constructor(private readonly file: SourceFile) {
    this.tokens = tokenize(file);
  }

  protected peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)];
  }

  protected next(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  protected at(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && token.kind === 'fixed';
  }

  protected accept(text: string): boolean {
    return this.at(text) && Boolean(this.next());
  }

  protected expect(text: string): void {
    if (!this.accept(text)) this.expected(`\`${text}\``);
  }

  protected expected(what: string): never {
    const { kind, text } = this.peek();
    return refuse(
      'syntax',
      this.here(),
      `expected ${what}, found ${kind === 'end' ? 'the end of the file' : `\`${text}\``}`,
    );
  }

  protected here(): Span {
    return this.file.span(this.peek().start, this.peek().end);
  }

  /** From `first` to the last token taken. */
  protected since(first: { readonly start: number }): Span {
    return this.file.span(first.start, this.peek(-1).end);
  }

  /** Parses what may contain itself. */
  protected nested<Item>(item: () => Item): Item {
    if (++this.depth > MAX_NESTING + OUTER_LEVELS) refuse('limit', this.here(), ...TOO_DEEP);
    const result = item();
    this.depth--;
    return result;
  }

  protected chained(length: number): void {
    if (length > MAX_CHAIN) refuse('limit', this.here(), ...TOO_LONG);
  }

  protected name(): Name {
    if (this.peek().kind !== 'word') this.expected('a name');
    const span = this.here();
    return { text: this.next().text, span };
  }

  protected separated<Item>(item: () => Item, separator = ','): Item[] {
    const items = [item()];
    while (this.accept(separator)) items.push(item());
    return items;
  }

  protected parenthesised<Item>(item: () => Item): Item[] {
    this.expect('(');
    const items = this.at(')') ? [] : this.separated(item);
    this.expect(')');
    return items;
  }
}
