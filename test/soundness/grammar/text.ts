// Generated text remembers the choices that it passed over, so that a near copy of it is well typed too.
import type { Dice } from '../dice.js';

const CHOICE = /‹([^›]*)›/g;

/** Stands for `chosen`. Each of `others` could take its place. */
export function choice(chosen: string, others: readonly string[]) {
  const rest = others.filter((other) => other !== chosen);
  return rest.length === 0 ? chosen : `‹${[chosen, ...rest].join('¦')}›`;
}

export const oneOf = (d: Dice, ...options: string[]) => choice(d.pick(...options), options);

/** Names that a tool could derive from this one for a copy of the variable. The likeliest is first. */
export const lookalikes = (name: string) =>
  name === 'self' ? ['other'] : [`other_${name}`, `old_${name}`, name.replace(/'*$/, '_2$&'), `${name}'`];

const confusable = (a: string, b: string) => lookalikes(a).includes(b) || lookalikes(b).includes(a);

/** The text with one choice made otherwise. Names that look alike are the likeliest to change places. */
export function twin(d: Dice, text: string) {
  const changes = [...text.matchAll(CHOICE)].flatMap((found) => {
    const options = found[1].split('¦');
    const weight = (other: string) => (confusable(options[0], other) ? 8 : 1 / (options.length - 1));
    return options.slice(1).map((other) => ({ found, made: choice(other, options), weight: weight(other) }));
  });
  if (changes.length === 0) return text;
  const { found, made } = changes[d.weighted(changes.map(({ weight }) => weight))];
  return text.slice(0, found.index) + made + text.slice(found.index + found[0].length);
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

/** Tries a few times for something that passes the test. */
export function preferably<Made>(make: () => Made, test: (made: Made) => boolean) {
  let made = make();
  for (let tries = 0; tries < 5 && !test(made); tries++) made = make();
  return made;
}
