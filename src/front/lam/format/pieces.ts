// A text as its tokens, each with the comments and line breaks before it.
import { Diagnostics } from '../../../source/diagnostic.js';
import { endOf, tokenize } from '../syntax/lexer.js';
import type { SourceFile } from '../../../source/source.js';

export interface Comment {
  readonly text: string;
  readonly start: number;
  /** The line breaks just before it. */
  readonly breaks: number;
}

export type Role =
  /** Starts a declaration, tactic, statement, constructor or update. */
  | 'item'
  /** Starts a `requires`, a loop's `invariant` or the like. */
  | 'clause'
  /** Starts a statement after its label. */
  | 'labelled'
  | 'name'
  | 'prefix'
  /** Opens a set or a sequence. */
  | 'literal'
  /** Opens the arguments of a type. */
  | 'angle'
  /** Has no space before it, whatever precedes it. */
  | 'attached';

export interface Piece {
  /** What it means: `forall` for `∀`. The piece that ends the file has none. */
  readonly image: string;
  /** How the author spelt it. */
  readonly text: string;
  readonly start: number;
  readonly comments: readonly Comment[];
  readonly roles: Set<Role>;
  /** The line breaks after the last comment, or else after the previous piece. */
  breaks: number;
}

const BETWEEN_TOKENS = /\n|\/\/[^\n]*|\/\*[^]*?\*\//g;

function withoutTrailingBlanks(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ' || text[end - 1] === '\t') end--;
  return text.slice(0, end);
}

/** The file must lex, and its lines must end in `\n`. */
export function piecesOf(file: SourceFile): Piece[] {
  const pieces: Piece[] = [];
  let offset = 0;
  const add = (image: string, start: number, end: number): void => {
    const comments: Comment[] = [];
    let breaks = 0;
    for (const { 0: found, index } of file.text.slice(offset, start).matchAll(BETWEEN_TOKENS)) {
      if (found !== '\n') comments.push({ text: withoutTrailingBlanks(found), start: offset + index, breaks });
      breaks = found === '\n' ? breaks + 1 : 0;
    }
    pieces.push({ image, text: file.text.slice(start, end), start, comments, roles: new Set(), breaks });
    offset = end;
  };
  for (const token of tokenize(file, new Diagnostics())) add(token.image, token.startOffset, endOf(token));
  add('', file.text.length, file.text.length);
  return pieces;
}

/** Whether a line ends between this piece and the previous one. */
export function startsLine({ breaks, comments }: Piece): boolean {
  return breaks > 0 || comments.some((comment) => comment.breaks > 0);
}

export function opensBlock({ image, roles }: Piece): boolean {
  return image === '{' && !roles.has('literal');
}

export const opens = ({ image }: Piece): boolean => image === '(' || image === '[' || image === '{';
export const closes = ({ image }: Piece): boolean => image === ')' || image === ']' || image === '}';
