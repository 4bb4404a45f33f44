// A proof in progress as plain data, for a screen to draw.
import { briefly } from '../core/print/expression.js';
import { memoize } from '../core/types.js';
import { changeBetween, linesAdded } from '../driver/script.js';
import { assumptionsOf } from '../explain/assumptions.js';
import { MOVER_LETTER } from '../explain/movers.js';
import { modelOf, type Model } from '../report/model.js';
import { moverOf } from '../rules/movers/types.js';
import { sitesIn, type ActionStmt, type Contents } from '../rules/scripts/index.js';
import type { Applied } from '../tactics/apply.js';
import { spelt, statementsIn } from '../tactics/lookup.js';
import type { Proof } from '../tactics/proof.js';
import { moves } from '../tactics/reduce.js';
import { remaining, viewOf } from '../tactics/view.js';

export interface ProgramLine {
  readonly text: string;
  /** On the first line of an action: R, L, B or N, or `?` until `inferMovers` has run. */
  readonly mover?: string;
  /** Whether the last step made this line. */
  readonly changed: boolean;
}

export interface ProofView {
  readonly program: readonly ProgramLine[];
  /** What the last step changed, as the lines of a diff. */
  readonly change: readonly string[];
  /** For `auto`: the steps that it took. For `propagate`: what it could not prove. */
  readonly notes: readonly string[];
  readonly invariants: readonly string[];
  readonly remaining: readonly string[];
  /** All steps; the first `position` of them are applied. */
  readonly script: readonly string[];
  readonly position: number;
  readonly verified: boolean;
  readonly linearizable: boolean;
  readonly model: Model;
  readonly assumptions: readonly string[];
  readonly unsaved: boolean;
  /** The program on disk could not be reloaded, so all this is about an earlier version of it. */
  readonly stale: boolean;
}

export type Names = Readonly<Record<'labels' | 'loops' | 'procedures' | 'variables', readonly string[]>>;

const lettersIn = memoize<Contents, Map<ActionStmt, string>>(() => new Map());

export async function inferLetters({ state: { contents } }: Proof, wanted: () => boolean): Promise<void> {
  for (const { action } of sitesIn(contents).values()) {
    if (lettersIn(contents).has(action)) continue;
    const right = wanted() && (await moves(contents, action, 'right'));
    if (!wanted()) return;
    lettersIn(contents).set(action, MOVER_LETTER[moverOf(right, await moves(contents, action, 'left'))]);
  }
}

export function viewOfProof(
  results: readonly Applied[],
  position: number,
): Omit<ProofView, 'script' | 'unsaved' | 'stale'> {
  const { proof } = results[position];
  const { contents } = proof.state;
  const previous = results[Math.max(position - 1, 0)].proof;
  const added = linesAdded(previous, proof);
  const program = viewOf(contents).map(({ depth, text, action }, index) => ({
    text: text && '  '.repeat(depth) + text,
    mover: action && (lettersIn(contents).get(action) ?? '?'),
    changed: added.has(index),
  }));
  return {
    program,
    change: changeBetween(previous, proof),
    notes: results[position].expansion ?? results[position].unpaid ?? [],
    invariants: contents.invariants.map(({ formula, text }) => text ?? briefly(formula, 2000)),
    remaining: remaining(proof),
    position,
    verified: proof.closed !== undefined,
    linearizable: proof.closed?.linearizable ?? false,
    model: modelOf(contents.source),
    assumptions: assumptionsOf(contents.source).map(({ text }) => text),
  };
}

export function namesIn(proof: Proof): Names {
  const { code, globals, source } = proof.state.contents;
  const statements = statementsIn(proof);
  const locals = [...code].flatMap(([{ inputs, outputs }, own]) => [...inputs, ...outputs, ...own.locals]);
  const unique = (names: string[]): string[] => [...new Set(names.map(spelt))];
  return {
    labels: unique(statements.flatMap(({ labels }) => labels ?? [])),
    loops: unique(statements.flatMap(({ kind, labels }) => (kind === 'while' ? labels! : []))),
    procedures: [...code.keys()].map(({ name }) => name),
    variables: unique([...globals, ...source.globals, ...locals, ...source.functions].map(({ name }) => name)),
  };
}
