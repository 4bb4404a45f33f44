// Programs derived from the grammar. The forms of types, expressions, statements and tactics are weighted tables, and
// a new construct is a new entry: see `TYPES`, `OF_KIND`, `STEPS`, `COMPOUND`, `CALLS`, `DISCIPLINES` and `TACTICS`.
import { scriptOf, type Case } from '../cases.js';
import { Dice } from '../dice.js';
import { KINDS } from './programs.js';
import { World, type Feature } from './scope.js';
import { tacticsFor } from './scripts.js';
import { inFull, inShort, shortened } from './shorthands.js';
import { lines, plain } from './text.js';

function indented(text: string) {
  let depth = 0;
  const indent = (line: string) => {
    if (line.startsWith('}')) depth--;
    return '  '.repeat(line.endsWith('{') ? depth++ : depth) + line;
  };
  return plain(text).split('\n').filter(Boolean).map(indent).join('\n');
}

export function fromGrammar(seed: number, index: number): Case {
  const d = new Dice(seed, index);
  const kinds = Object.entries(KINDS);
  const [kind, { features: chances, write }] = kinds[d.weighted(kinds.map(([, { weight }]) => weight))];
  const features = new Set((Object.keys(chances) as Feature[]).filter((feature) => d.chance(chances[feature]!)));
  if (features.has('tso')) features.delete('transactions');
  // Few programs have a weak model, and its tactics need their share.
  if (features.has('tso') && d.chance(0.4)) features.add('script');
  const world = new World(d, features);
  if (features.has('tso') || d.chance(0.01)) world.declarations.push(`memory ${features.has('tso') ? 'tso' : 'sc'};`);
  write(world);
  const { declarations, proofOnly, clients } = world;
  const [program, explored] = [proofOnly, clients].map((rest) => indented(lines(...declarations, ...rest)));
  const script = features.has('script') ? indented(scriptOf(tacticsFor(world))) : undefined;
  const respelled = (text: string) => shortened(new Dice(seed + 1, index), inShort(text));
  return {
    name: `grammar case ${index} of seed ${seed}`,
    shape: [kind, ...features].join(' '),
    program: respelled(program),
    script: script && inShort(script),
    explored: proofOnly.length + clients.length > 0 ? respelled(explored) : undefined,
    longhand: inFull(explored),
  };
}
