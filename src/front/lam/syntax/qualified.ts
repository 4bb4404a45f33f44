import type { IToken } from 'chevrotain';
import { T, Word } from './lexer.js';

/** No field can be applied, so `a.F` before `(` is one name wherever it stands, and the grammar sees one word. */
export function joinCallees(tokens: readonly IToken[]): IToken[] {
  const joined: IToken[] = [];
  for (const token of tokens) {
    const at = (back: number): unknown => joined.at(-back)?.tokenType;
    let length = 1;
    if (token.tokenType === T['('] && at(1) === Word)
      while (at(length + 1) === T['.'] && at(length + 2) === Word) length += 2;
    if (length > 1 && at(length + 1) !== T['.']) {
      const parts = joined.splice(-length);
      joined.push({ ...parts[0], image: parts.map(({ image }) => image).join(''), endOffset: parts.at(-1)!.endOffset });
    }
    joined.push(token);
  }
  return joined;
}
