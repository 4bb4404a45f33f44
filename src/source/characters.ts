// The characters that arrive when a program is pasted from a paper, or saved by another editor.
import { legible } from './encoding.js';

/** Also the no-break space of Latin-1, spaces of no width, and the end-of-file mark of DOS. */
// eslint-disable-next-line no-control-regex -- that mark is a control character
export const SPACE = /[\s\udca0\u200b\u2060\x1a]+/;

// prettier-ignore
export const PAPER_SYMBOLS: Readonly<Record<string, string>> = {
  '∀': 'forall', '∃': 'exists', '∧': '&&', '∨': '||', '¬': '!', '⇒': '==>', '⟹': '==>', '⇔': '<==>', '⟺': '<==>',
  '≠': '!=', '≤': '<=', '⩽': '<=', '≥': '>=', '⩾': '>=', '∈': 'in', '−': '-', '≔': ':=', '∷': '::', '•': '::',
};

// prettier-ignore
const ADVICE: Readonly<Record<string, string>> = {
  '&': 'conjunction is `&&`', '#': 'comments start with `//`', '∉': 'write `!(x in s)`', '∪': 'union is `+`',
  '∩': 'intersection is `*`', '⊆': 'subset is `<=`', '∖': 'difference is `-`', '∅': 'the empty set is `{}`',
  '→': 'implication is `==>`', '←': 'assignment is `:=`', '×': 'multiplication is `*`', '–': 'minus is `-`',
  '—': 'minus is `-`', '“': 'use straight quotes: `"`', '”': 'use straight quotes: `"`', '’': "a prime is `'`",
  '′': "a prime is `'`", '?': 'a choice is written `if c then a else b`',
};

/** Why a character starts no token. */
export function strayCharacter(character: string): [message: string, help?: string] {
  if (character === '"') return ['this string never ends', 'close it with `"` on the same line'];
  const hex = (text: string): string => text.codePointAt(0)!.toString(16).toUpperCase();
  if (legible(character) !== character) {
    const message = `the byte 0x${hex(legible(character))} is not UTF-8, and what it means depends on the code page`;
    return [message, 'save the file as UTF-8. Only a comment may be in another encoding'];
  }
  const code = `U+${hex(character).padStart(4, '0')}`;
  if (/\p{C}/u.test(character)) return [`unexpected character ${code}`];
  return [
    character < '\x7f' ? `unexpected \`${character}\`` : `unexpected character \`${character}\` (${code})`,
    ADVICE[character],
  ];
}
