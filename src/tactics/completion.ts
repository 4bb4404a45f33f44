// What can come next in a tactic. The editor and the terminal each fill in the names that they know.
import { DRAIN_PATTERNS } from '../front/lam/syntax/script-ast.js';

export interface Expected {
  readonly keywords: readonly string[];
  /** With `formula`, the keywords can follow one. */
  readonly names?: 'labels' | 'loops' | 'procedures' | 'formula';
}

const words = (text: string, names?: Expected['names']): Expected => ({
  keywords: text === '' ? [] : text.split(' '),
  names,
});

// Each matches tokens that have one space after them.
const RULES: readonly (readonly [RegExp, Expected])[] = [
  [/^reduce $/, words('loop proc', 'procedures')],
  [/^annot $/, words('pre post mover decreases inv')],
  [/^annot mover \S+ , $/, words('left right both atomic')],
  [/^(hoist|reduce loop|annot inv) (\S+ \. )?$/, words('', 'loops')],
  [/^((inline|check|reduce( proc)?) (\S+ , )*|annot \w+ )$/, words('', 'procedures')],
  [/^abstract $/, words('read write', 'labels')],
  [/(^split( \S+ \.)?|^abstract \S+ \.|\b(at|before)( \S+ [,.])*) $/, words('', 'labels')],
  [/^(reduce (loop|proc)|abstract) (?!read |write )(\S+ \. )?\S+ $/, words('to')],
  [/^split (\S+ \. )?\S+ $/, words('on')],
  [/^abstract (read|write) (\S+ , )*[^\s,]+ $/, words('at')],
  [/^drain $/, { keywords: DRAIN_PATTERNS }],
  [/^drain \w+ (\S+ [,.] )*$/, words('', 'labels')],
  [/^drain \w+ (\S+ [,.] )*\S+ $/, words('given')],
  [/^rwlock $/, words('readers')],
  [/^mutex /, words('protects as', 'formula')],
  [/^rwlock /, words('writer protects', 'formula')],
  [/^assert /, words('at', 'formula')],
];

/** `tokens` are those of the tactic so far, of which there is at least one. */
export function expectedAfter(tokens: readonly string[]): Expected {
  const text = [...tokens.slice(0, 1), ...tokens.slice(1).slice(-200)].map((token) => `${token} `).join('');
  return RULES.find(([pattern]) => pattern.test(text))?.[1] ?? words('', 'formula');
}
