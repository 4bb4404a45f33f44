// Small edits to the text of a program: one token or one statement.
import type { Dice } from './dice.js';

const ALIKE = [
  ['==', '!=', '<=', '>=', '<', '>'],
  ['+', '-'],
  ['&&', '||', '==>', '<==>'],
  ['true', 'false'],
  ['left', 'right', 'both', 'atomic'],
  ['assert', 'assume'],
  ['forall', 'exists'],
  ['self', 'nobody'],
  ['break', 'continue', 'return'],
  ['call', 'async'],
  ['serializable', 'snapshot', 'ignore_war'],
];

// Layers, type arguments and the word of an `atomic` block are matched so as to be passed over.
const TOKEN = /@\[.*?\]|@\d+|\b(?:set|map|seq)<[^=;{)]*>|atomic \{|"[^"]*"|<==>|==>|[=!<>:]=|&&|\|\||\w+|\S/g;
const STATEMENT = /(?<=[;{}]\s*|\w: )(?![\s}]|var |import |const |type |else)[^;{}]+;/g;

function replacementsOf(token: string) {
  if (/^\d+$/.test(token)) return [`${BigInt(token) + 1n}`, token === '0' ? '(-1)' : `${BigInt(token) - 1n}`];
  if (token === '!' || token === 'linear') return [''];
  return ALIKE.find((group) => group.includes(token))?.filter((other) => other !== token) ?? [];
}

/** Every mutant of the text, without its comments. */
export function mutantsOf(source: string) {
  const text = source.replace(/\/\/.*|\/\*[^]*?\*\//g, '');
  const edit = (start: number, end: number, replacement: string) => ({
    change:
      `line ${text.slice(0, start).split('\n').length}: \`${text.slice(start, end)}\` becomes \`${replacement}\``.replace(
        /\s+/g,
        ' ',
      ),
    text: text.slice(0, start) + replacement + text.slice(end),
  });
  const tokens = [...text.matchAll(TOKEN)].flatMap(({ 0: token, index }) =>
    replacementsOf(token).map((other) => edit(index, index + token.length, other)),
  );
  const statements = [...text.matchAll(STATEMENT)].flatMap(({ 0: statement, index }, position, all) => {
    const end = index + statement.length;
    const next = all[position + 1];
    const adjacent = next && text.slice(end, next.index).trim() === '';
    return [
      edit(index, end, ''),
      edit(index, end, `${statement} ${statement}`),
      ...(adjacent ? [edit(index, next.index + next[0].length, `${next[0]} ${statement}`)] : []),
    ];
  });
  return { tokens, statements };
}

export function mutate(d: Dice, source: string) {
  const { tokens, statements } = mutantsOf(source);
  return d.pick(...d.pick(tokens, statements));
}
