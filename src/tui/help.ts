import { didYouMean } from '../source/words.js';
import { highlighted, row, type Row } from './text.js';

type Topic = readonly [usage: string, summary: string, ...more: string[]];

export const TACTIC_HELP: Readonly<Record<string, Topic>> = {
  reduce: [
    'reduce [P]',
    'merge neighbouring actions as far as their mover types allow',
    'Right movers (R), one action, and left movers (L) merge. B moves both ways, N neither.',
    '`reduce loop L to { ... }` replaces a loop by a summary of its iterations.',
    '`reduce loop L` and `reduce proc P, Q` take the summary from `annot`.',
  ],
  function: ['function F(x: T): U { e }', 'name a formula for the later steps'],
  mutex: [
    'mutex e protects x, y',
    'add an owner for the lock that is held when e is true',
    'For a lock per index: `mutex forall i: int :: held[i] protects a[i]`.',
    'It adds gates, which `check` or `qed` pays once the code is reduced.',
  ],
  rwlock: ['rwlock readers n writer e protects x', 'the same for n readers and one writer'],
  abstract: [
    'abstract read x at L',
    'let an action read an arbitrary value, so that it can move',
    '`abstract write x at L` lets it write one.',
    '`abstract read m[k] as v :: e` lets every read of `m` return any `v` that meets `e`.',
    '`abstract L to { ... }` replaces it by any action that simulates it.',
  ],
  hoist: [
    'hoist L',
    'split a loop into its failing iterations and the one that leaves',
    "The last iteration's labels get a prime. Then: `reduce loop L to { havoc t; }`.",
  ],
  split: ['split L on e', 'split an action into the cases e and !e'],
  assert: ['assert e at L', 'add a gate: a fact to use now and prove later'],
  invariant: ['invariant e', 'add a fact that holds initially and that every action keeps'],
  introduce: [
    'introduce g: T = e { at L { ... } }',
    'add an auxiliary variable and its updates',
    '`introduce g { ... }` brings in a global that is declared `@[1,2]`.',
  ],
  hide: [
    'hide x, y',
    'remove variables',
    '`hide x { at L { ... } }` gives the actions that replace those which use them.',
  ],
  inline: ['inline P', 'expand the calls of a procedure'],
  annot: [
    'annot pre|post|mover|decreases P, e',
    'say what `reduce proc` is to prove',
    '`annot inv L, e` does the same for `reduce loop L`.',
  ],
  check: ['check [P]', 'pay the gates that follow from the invariants'],
  propagate: ['propagate', 'pay the gates that hold on arrival and that other threads keep'],
  drain: [
    'drain empty|single|last|merge L [given e]',
    'on x86-TSO, turn the loop that drains the store buffer after L into an action',
    '`empty` and `single` add the gate that the buffer holds no write, or at most one.',
    '`last` sets the drain of the newest write apart. `merge` needs the earlier ones to be movers.',
  ],
  auto: ['auto', 'try the usual strategy'],
  qed: ['qed', 'close the proof'],
};

export const COMMAND_HELP: Readonly<Record<string, Topic>> = {
  hint: ['hint', 'try likely steps, and list those that make progress', 'Type the number of one to take it.'],
  why: ['why [LABEL]', 'what keeps an action from moving, or neighbours from merging'],
  explore: [
    'explore [THREADS [CALLS [VALUES]]]',
    'search the original program for a real bug',
    'Each bound is 2 by default. Esc cancels the search.',
  ],
  undo: ['undo [N]', 'take back steps (Ctrl-Z)'],
  redo: ['redo [N]', 'take the next steps of the script (Ctrl-Y)'],
  end: ['end', 'take all steps of the script that go through'],
  goto: ['goto N', 'go to the state after step N'],
  drop: ['drop', 'remove the next step from the script'],
  show: ['show [program|change|goals|invariants|script]', 'print a pane in full'],
  reload: ['reload', 'read the program again and replay the script; an edit does this by itself'],
  save: ['save [FILE]', 'write the script'],
  recover: ['recover [discard]', 'bring back, or delete, the steps of a prover that was killed'],
  help: ['help [WORD]', 'explain a tactic or a command'],
  quit: ['quit', 'leave (Ctrl-D)'],
};

const KEYS = [
  'Tab completes. Up and Down recall. PgUp, PgDn and Shift-Up, Shift-Down scroll.',
  'Enter runs the input once its brackets are closed; Alt-Enter starts a new line.',
  'Esc cancels a step, closes a message, or clears the input.',
];

export function helpRows(word?: string): Row[] {
  const topics = { ...TACTIC_HELP, ...COMMAND_HELP };
  if (word && !Object.hasOwn(topics, word))
    return [
      row(
        `There is no help on \`${word}\`; ${didYouMean(word, Object.keys(topics)) ?? '`help` lists all words.'}`,
        'bad',
      ),
    ];
  if (word)
    return [
      highlighted(topics[word][0]),
      ...topics[word]
        .slice(1)
        .map((line, index) => row(`  ${index === 0 ? `${line[0].toUpperCase()}${line.slice(1)}.` : line}`)),
    ];
  const table = (entries: Readonly<Record<string, Topic>>): Row[] =>
    Object.entries(entries).map(([name, [, summary]]) => [
      { text: `  ${name.padEnd(11)}`, tone: 'keyword' },
      { text: summary },
    ]);
  return [
    row('Rewrite the program until each procedure is one action, then `qed`.', 'strong'),
    row('The margin shows how each action moves: R right, L left, B both, N neither.'),
    row('Commands', 'strong'),
    ...table(COMMAND_HELP),
    row('Tactics (`help WORD` shows the syntax)', 'strong'),
    ...table(TACTIC_HELP),
    row('Keys', 'strong'),
    ...KEYS.map((line) => row(`  ${line}`)),
  ];
}
