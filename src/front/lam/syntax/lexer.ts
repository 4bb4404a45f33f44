import { createToken, Lexer, type IToken, type TokenType } from 'chevrotain';
import { RESERVED, SYMBOLS, type Fixed } from '../../../core/notation/tokens.js';
import { PAPER_SYMBOLS, SPACE, strayCharacter } from '../../../source/characters.js';
import type { Diagnostics } from '../../../source/diagnostic.js';
import type { SourceFile } from '../../../source/source.js';

const WORD = /[\p{L}_][\p{L}\p{M}\p{N}_]*'*/uy;

export const Word = createToken({
  name: 'Word',
  line_breaks: false,
  pattern: (text, offset) => {
    WORD.lastIndex = offset;
    return WORD.exec(text);
  },
});
export const Integer = createToken({ name: 'Integer', pattern: /0x[0-9a-fA-F]+|[0-9]+/ });
export const Text = createToken({ name: 'Text', pattern: /"[^"\r\n]*"/ });

/** The token type of each reserved word and symbol. */
export const T = Object.fromEntries(
  [...RESERVED, ...SYMBOLS].map((text) => [text, createToken({ name: text, pattern: Lexer.NA })]),
) as Record<Fixed, TokenType>;

const FIXED = new Map<string, TokenType>(Object.entries(T));

const Space = createToken({ name: 'Space', pattern: SPACE, group: Lexer.SKIPPED });
const Comment = createToken({ name: 'Comment', pattern: /\/\/[^\r\n]*|\/\*[^]*?\*\//, group: 'comments' });
const OpenComment = createToken({ name: 'OpenComment', pattern: /\/\*[^]*/, group: 'unclosed' });
const Punctuation = createToken({
  name: 'Punctuation',
  pattern: new RegExp(
    [...SYMBOLS, ...Object.keys(PAPER_SYMBOLS)].map((symbol) => symbol.replace(/[ -~]/g, '\\$&')).join('|'),
  ),
});

export const TOKEN_TYPES = [Word, Integer, Text, ...FIXED.values()];

const lexer = new Lexer([Space, Comment, OpenComment, Punctuation, Word, Integer, Text], {
  positionTracking: 'onlyOffset',
  safeMode: true,
  skipValidations: true,
});

export function retag(token: IToken, type: TokenType): IToken {
  token.tokenType = type;
  token.tokenTypeIdx = type.tokenTypeIdx!;
  return token;
}

/** The offset just after a token. */
export function endOf(token: IToken): number {
  return token.endOffset! + 1;
}

export function tokenize(file: SourceFile, diagnostics: Diagnostics): IToken[] {
  const { tokens, errors, groups } = lexer.tokenize(file.text);
  for (const { offset, length } of errors) {
    const character = String.fromCodePoint(file.text.codePointAt(offset)!);
    diagnostics.error('syntax', file.span(offset, offset + length), ...strayCharacter(character));
  }
  for (const { startOffset } of groups.unclosed) {
    diagnostics.error(
      'syntax',
      file.span(startOffset, startOffset + 2),
      'this comment never ends',
      'close it with `*/`',
    );
  }
  for (const token of tokens) {
    // The image is what the token means; the offsets are where it stands.
    token.endOffset = token.startOffset + token.image.length - 1;
    if (token.tokenType === Punctuation) token.image = PAPER_SYMBOLS[token.image] ?? token.image;
    else if (token.tokenType === Word) token.image = token.image.normalize();
    const fixed = FIXED.get(token.image);
    if (fixed) retag(token, fixed);
  }
  return tokens;
}
