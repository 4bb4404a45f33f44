import {
  EmbeddedActionsParser,
  EOF,
  isRecognitionException,
  type IParserErrorMessageProvider,
  type IRecognitionException,
  type IToken,
  type TokenType,
} from 'chevrotain';
import { RESERVED, type Fixed } from '../../../core/notation/tokens.js';
import { Diagnostics, type Diagnostic } from '../../../source/diagnostic.js';
import { MAX_NESTING, OUTER_LEVELS, TOO_DEEP } from '../../../source/limits.js';
import { lineOf, SourceFile, type Span } from '../../../source/source.js';
import type { Name } from './ast.js';
import { endOf, Integer, T, Text, TOKEN_TYPES, tokenize, Word } from './lexer.js';
import { joinCallees } from './qualified.js';

function describeType(type: TokenType): string {
  if (type === Word) return 'a name';
  if (type === Integer) return 'a number';
  if (type === Text) return 'a path in quotes';
  return `\`${type.name}\``;
}

// Chevrotain's message holds only what was expected; `explain` words the rest.
const expectations: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected }) => describeType(expected),
  buildNotAllInputParsedMessage: () => 'the end of the input',
  buildNoViableAltMessage: ({ customUserDescription }) => customUserDescription ?? 'something else',
  buildEarlyExitMessage: ({ customUserDescription }) => customUserDescription ?? 'something else',
};

/** A syntax error that the grammar words itself. */
class Rejection extends Error {
  constructor(readonly diagnostic: Diagnostic) {
    super(diagnostic.message);
  }
}

/** Spans, contextual words, error wording and recovery, for the grammars built on it. */
export abstract class BaseParser extends EmbeddedActionsParser {
  protected file = new SourceFile('', '');
  protected diagnostics = new Diagnostics();
  /** Lines from which the lexer dropped something. What the parser then misses there is no news. */
  private garbledLines = new Set<number>();
  private depth = 0;
  private abandoned = false;

  constructor() {
    super(TOKEN_TYPES, { maxLookahead: 1, skipValidations: true, errorMessageProvider: expectations });
  }

  protected open(file: SourceFile, diagnostics: Diagnostics): void {
    this.file = file;
    this.abandoned = false;
    this.diagnostics = diagnostics;
    const before = diagnostics.all.length;
    this.input = joinCallees(tokenize(file, diagnostics));
    this.garbledLines = new Set(diagnostics.all.slice(before).map(({ span }) => lineOf(span)));
  }

  protected spanOf(token: IToken): Span {
    if (token.tokenType === EOF) return this.file.span(this.file.text.trimEnd().length);
    return this.file.span(token.startOffset, endOf(token));
  }

  /** From `first` to the last token consumed. */
  protected since(first: IToken): Span {
    return this.file.span(first.startOffset, this.spanOf(this.LA(0)).end);
  }

  protected nameOf(token: IToken): Name {
    return { text: token.image, span: this.spanOf(token) };
  }

  protected at(text: Fixed, ahead = 1): boolean {
    return this.LA(ahead).tokenType === T[text];
  }

  protected atName(ahead = 1): boolean {
    return this.LA(ahead).tokenType === Word;
  }

  protected atWord(...words: string[]): boolean {
    return this.atName() && words.includes(this.LA(1).image);
  }

  protected reject(span: Span, message: string, help?: string): never {
    throw new Rejection({ code: 'syntax', span, message, help });
  }

  /** Gives up on the whole text. */
  protected overLimit(span: Span, [message, help]: readonly [string, string]): never {
    this.diagnostics.error('limit', span, message, help);
    this.skipTheRest();
    this.abandoned = true;
    throw new Rejection({ code: 'limit', span, message, help });
  }

  private skipTheRest(): void {
    while (this.LA(1).tokenType !== EOF) this.SKIP_TOKEN();
  }

  /** Parses what may contain itself. */
  protected nested<Item>(item: () => Item): Item {
    try {
      if (++this.depth > MAX_NESTING + OUTER_LEVELS) this.overLimit(this.spanOf(this.LA(1)), TOO_DEEP);
      return item();
    } finally {
      this.depth--;
    }
  }

  /** Rejects the next token. */
  protected expected(what: string, help?: string): never {
    const diagnostic = this.explain(what, this.LA(1), this.LA(0));
    throw new Rejection({ ...diagnostic, help: help ?? diagnostic.help });
  }

  protected readonly plainName = this.RULE('plainName', (): Name => this.nameOf(this.CONSUME(Word)));

  /** It may be qualified, as in `a.Node`. */
  protected readonly name = this.RULE('name', (): Name => {
    const first = this.CONSUME(Word);
    let text = first.image;
    this.MANY(() => (this.CONSUME(T['.']), (text += `.${this.CONSUME1(Word).image}`)));
    return this.ACTION(() => ({ text, span: this.since(first) }));
  });

  protected readonly names = this.RULE('names', (): Name[] => this.commaSeparated(9, () => this.SUBRULE(this.name)));

  /** One or more items. `index` tells apart the repetitions of one rule, as chevrotain requires. */
  protected commaSeparated<Item>(index: number, item: () => Item): Item[] {
    const items: Item[] = [];
    let more = true;
    this.ACTION(() => {
      while (more) {
        items.push(item());
        more = this.at(',');
        if (more) this.consume(index, T[',']);
      }
    });
    if (this.RECORDING_PHASE) item();
    return items;
  }

  /**
   * Parses one item of a list. After an error it skips to where `resumes` says that the next item starts, so that one
   * run reports several errors. `depth` counts the braces opened since the start of the item.
   */
  protected recovering<Item>(item: () => Item, resumes: (depth: number) => boolean): Item | undefined {
    if (this.RECORDING_PHASE) return item();
    const first = this.LA(1);
    try {
      return item();
    } catch (error) {
      this.record(error);
      if (this.abandoned) return undefined;
      let depth = 0;
      const track = (token: IToken): void => {
        if (token.tokenType === T['{']) depth++;
        if (token.tokenType === T['}']) depth--;
      };
      if (this.LA(1) === first) this.SKIP_TOKEN();
      for (let back = 0; this.LA(back).startOffset >= first.startOffset; back--) track(this.LA(back));
      while (this.LA(1).tokenType !== EOF && !resumes(depth)) {
        track(this.LA(1));
        this.SKIP_TOKEN();
      }
      return undefined;
    }
  }

  /** Whether the next token is the first of its line. */
  protected atLineStart(): boolean {
    return /[\r\n]/.test(this.file.text.slice(this.spanOf(this.LA(0)).end, this.spanOf(this.LA(1)).start));
  }

  protected record(error: unknown): void {
    if (this.abandoned) return;
    if (error instanceof Rejection) return this.diagnostics.add(error.diagnostic);
    if (!(error instanceof Error) || !isRecognitionException(error)) {
      // A stack overflow unbalances chevrotain's own stack. Reporting unread input would then crash, and hide the cause.
      this.skipTheRest();
      throw error;
    }
    const diagnostic = this.explain(error.message, (error as IRecognitionException).token, this.LA(0));
    if (!this.garbledLines.has(lineOf(diagnostic.span))) this.diagnostics.add(diagnostic);
  }

  private explain(expected: string, found: IToken, previous: IToken): Diagnostic {
    const atEnd = found.tokenType === EOF;
    const span = this.spanOf(found);
    const before = this.spanOf(previous);
    if (expected === '`;`' && (atEnd || found.image === '}' || lineOf(before) < lineOf(span))) {
      return { code: 'syntax', span: this.file.span(before.end), message: 'a `;` is missing here' };
    }
    const message = `expected ${expected}, found ${atEnd ? 'the end of the file' : `\`${found.image}\``}`;
    return { code: 'syntax', span, message, help: habit(expected, found.image) };
  }
}

/** The right form, for a slip that other languages teach. */
function habit(expected: string, found: string): string | undefined {
  if (found === '=') return expected === '`:=`' ? 'assignment is `:=`' : 'equality is `==`';
  if (found === ':=' && expected === '`;`') return 'a declaration takes its value with `=`, as in `var i: int = 0;`';
  if (['and', 'or', 'not'].includes(found)) return 'the connectives are `&&`, `||` and `!`';
  if (expected === '`:=`' && ['*', '/', '%'].includes(found)) return `write it out, as in \`i := i ${found} 1;\``;
  if (expected === '`:=`' && ['+', '-'].includes(found)) return `write \`i ${found}= 1;\``;
  if (expected === '`(`') return 'conditions and arguments go in parentheses';
  if (expected === '`{`') return 'the body goes in braces';
  if (expected === '`::`') return 'write `forall x: T :: body`';
  if (expected === 'a name' && (RESERVED as readonly string[]).includes(found)) {
    return `\`${found}\` is a reserved word; pick another name`;
  }
  return undefined;
}
