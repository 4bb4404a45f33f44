// Generated text remembers the choices that it passed over, so that a near copy of it is well typed too.
import type { Dice } from '../dice.js';

const CHOICE = /‹([^›]*)›/g;

/** Stands for `chosen`. Each of `others` could take its place. */
export function choice(chosen: string, others: readonly string[]) {
  const rest = others.filter((other) => other !== chosen);
  return rest.length === 0 ? chosen : `‹${[chosen, ...rest].join('¦')}›`;
}

export const oneOf = (d: Dice, ...options: string[]) => choice(d.pick(...options), options);

/** The text with one choice made otherwise. */
export function twin(d: Dice, text: string) {
  const found = d.pick(...text.matchAll(CHOICE));
  if (!found) return text;
  const options = found[1].split('¦');
  const other = choice(d.pick(...options.slice(1)), options);
  return text.slice(0, found.index) + other + text.slice(found.index + found[0].length);
}

/** Mostly the text, and sometimes its twin. */
export const nearly = (d: Dice, text: string) => (d.slip(false, true) ? twin(d, text) : text);

export const plain = (text: string) => text.replace(CHOICE, (_, options: string) => options.split('¦')[0]);

const NAME = /[\p{L}_][\p{L}\d_]*'*/gu;

export const namesIn = (text: string): string[] => text.match(NAME) ?? [];

export const renamed = (text: string, names: ReadonlyMap<string, string>) =>
  text.replace(NAME, (name) => names.get(name) ?? name);

export const conjunction = (facts: readonly string[]) => facts.join(' && ') || 'true';

export const lines = (...parts: string[]) => parts.filter(Boolean).join('\n');

export const braces = (...parts: string[]) => `{\n${lines(...parts)}\n}`;

/** One production of a grammar: its weight, and what it makes. Where it does not apply, it makes nothing. */
export type Production<Args extends unknown[], Made = string> = readonly [
  weight: number,
  make: (...args: Args) => Made | undefined | false,
];

/** Tries the productions in a weighted random order, until one applies. */
export function derive<Args extends unknown[], Made>(
  d: Dice,
  productions: Readonly<Record<string, Production<Args, Made>>>,
  ...args: Args
): Made {
  const left = Object.values(productions);
  while (left.length > 0) {
    const [[, make]] = left.splice(d.weighted(left.map(([weight]) => weight)), 1);
    const made = make(...args);
    if (made !== undefined && made !== false) return made;
  }
  throw new Error(`none of ${Object.keys(productions).join(', ')} applies`);
}
