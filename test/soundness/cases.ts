// The cases of the soundness tests: generated programs, and mutants of the examples and proofs.
import { readdirSync, readFileSync } from 'node:fs';
import { ISOLATIONS } from '../../src/lower/transactions/transaction.js';
import { Dice } from './dice.js';
import { guarded } from './guarded.js';
import { helping } from './helping.js';
import { LAYERED } from './layered.js';
import { mutate } from './mutate.js';
import { TRANSACTIONS, transactionOutcome, TSO, tsoOutcome } from './relaxed.js';
import { RELYING } from './relying.js';
import { SCRIPTED } from './scripted.js';
import { randomTactic } from './tactics.js';

export interface Case {
  readonly name: string;
  readonly shape: string;
  readonly program: string;
  /** It names the program as `case.lam`. */
  readonly script?: string;
  /** What the explorer runs in place of the program: the same with a client, or without conditions on ghost state. */
  readonly explored?: string;
  /** What the explorer runs, without the short forms and on the same lines. */
  readonly longhand?: string;
}

function tidy(text: string) {
  const lines = text.split('\n').map((line) => line.trim().replace(/ +/g, ' '));
  return lines.filter(Boolean).join('\n');
}

export function scriptOf(tactics: readonly string[]) {
  return ['program "case.lam"', ...tactics.filter(Boolean), 'qed'].map((line) => `${line};`).join('\n');
}

/** The cases from this index on have a `rely`. */
export const FIRST_RELYING = 1_000_000_000;

/** Two cases in three are layered, and the third has a script. */
export function generated(seed: number, index: number): Case {
  const d = new Dice(seed, index);
  const name = `case ${index} of seed ${seed}`;
  const perturb = (text: string) => (d.chance(0.25) ? mutate(d, tidy(text)).text : tidy(text));
  if (index >= FIRST_RELYING) {
    const [shape, make] = d.pick(...Object.entries(RELYING));
    return { name, shape: `relying ${shape}`, program: perturb(make(d)) };
  }
  if (index % 12 === 6) return { name, shape: 'layered helping', program: perturb(helping(d)) };
  if (index % 3 < 2) {
    const [shape, make] = d.pick(...Object.entries(LAYERED));
    return { name, shape: `layered ${shape}`, program: perturb(make(d)) };
  }
  const [shape, make] = d.pick(...Object.entries(SCRIPTED));
  const { program, tactics } = make(d);
  for (const extra of d.several(0, 3, () => randomTactic(d, program)))
    tactics.splice(d.below(tactics.length + 1), 0, extra);
  return { name, shape: `script ${shape}`, program: perturb(program), script: scriptOf(tactics) };
}

/** Programs with `guarded_by`. They are numbered apart from the other cases. */
export function generatedWithGuards(seed: number, index: number): Case {
  const d = new Dice(seed, index);
  const text = tidy(guarded(d));
  const program = d.chance(0.15) ? mutate(d, text).text : text;
  return { name: `guarded case ${index} of seed ${seed}`, shape: 'layered guards', program };
}

export type Model = 'tso' | 'transactions';

/** One case in four is an ordinary one, moved to the weaker model with its proof. They are numbered apart too. */
export function generatedFor(model: Model, seed: number, index: number): Case {
  const d = new Dice(seed, index);
  const name = `${model} case ${index} of seed ${seed}`;
  if (index % 4 === 3) {
    const { shape, program, script } = generated(seed, index);
    const block = () => d.pick('atomic {', ...ISOLATIONS.map((kind) => `transaction ${kind} {`));
    const moved = model === 'tso' ? `memory tso;\n${program}` : program.replaceAll('atomic {', block);
    return { name, shape, program: moved, script };
  }
  const [shape, make] = d.pick(...Object.entries(model === 'tso' ? TSO : TRANSACTIONS));
  const { program, tactics } = make(d);
  const text = d.chance(0.2) ? mutate(d, tidy(program)).text : tidy(program);
  return { name, shape, program: text, script: tactics && scriptOf(tactics) };
}

/** A program without a proof, which records how its race came out. */
export function outcomeFor(model: Model, seed: number, index: number): Case {
  const program = tidy((model === 'tso' ? tsoOutcome : transactionOutcome)(new Dice(seed, index)));
  return { name: `${model} outcome ${index} of seed ${seed}`, shape: 'outcome', program };
}

export const ORIGINALS = ['examples', 'proofs'].flatMap((folder) =>
  readdirSync(folder)
    .filter((file) => file.endsWith('.lam'))
    .sort()
    .map((file) => `${folder}/${file}`),
);

export function mutant(path: string, seed: number, index: number): Case {
  const { change, text } = mutate(new Dice(seed, index), readFileSync(path, 'utf8'));
  const script = path.startsWith('proofs/')
    ? readFileSync(path.replace(/lam$/, 'proof'), 'utf8').replace(/^program ".*";/m, 'program "case.lam";')
    : undefined;
  return { name: `mutant ${index} of seed ${seed}, ${path} ${change}`, shape: path, program: text, script };
}
