// Every family of obligations of a layered program.
import { setImmediate } from 'node:timers/promises';
import { MoverConditions } from '../rules/movers/table.js';
import type { Obligation, Outcome, Prover } from '../logic/obligation.js';
import { SEQUENTIAL, type Program } from '../core/program.js';
import { inSourceOrder, type Diagnostic } from '../source/diagnostic.js';
import { spanKey } from '../source/source.js';
import { auditInterference } from '../rules/layers/audit.js';
import { checkerOf } from '../rules/layers/checker/checker.js';
import type { CheckerProcedure } from '../rules/layers/checker/code.js';
import { conditionsOf, type CheckerObligation } from '../rules/layers/checker/conditions.js';
import { assertCoverage } from '../rules/layers/coverage.js';
import { LayerMovers } from '../rules/layers/layer-movers.js';
import { distinctLayers, hasChecker, Layer } from '../rules/layers/layer.js';
import { Dealer } from './shard.js';
import { stepObligations } from '../rules/layers/step-obligations.js';
import { structuralFaults } from '../rules/layers/structure.js';
import { checkSufficiency } from '../rules/layers/sufficiency.js';
import { vacuityObligations } from '../rules/vacuity.js';

export interface Result {
  readonly obligation: Obligation;
  readonly outcome: Outcome;
}

export interface Verification {
  readonly results: readonly Result[];
  /** For each layer, what the checks found that are no obligations for the solver. */
  readonly faults: readonly { readonly layer: number; readonly diagnostics: readonly Diagnostic[] }[];
  readonly diagnostics: readonly Diagnostic[];
  /** The result that a diagnostic words, if it is about an obligation. */
  readonly behind: ReadonlyMap<Diagnostic, Result>;
}

// Finding values costs queries, and nobody reads further than this.
const MAX_WITH_VALUES = 12;

/** The obligations of a layer, one owner at a time. */
function* obligationsOf(layer: Layer, movers: LayerMovers, seen: Set<object>): Generator<readonly Obligation[]> {
  for (const step of movers.table.steps) if (step.action?.mover) yield movers.claims(step);
  yield stepObligations(layer, seen);
  if (!hasChecker(layer)) return;
  const made: CheckerObligation[][] = [];
  const checkers: CheckerProcedure[] = [];
  for (const checker of checkerOf(layer)) {
    checkers.push(checker);
    yield made[made.push(conditionsOf(checker, layer.number)) - 1];
  }
  auditInterference(layer, checkers);
  assertCoverage(layer.whole, layer.number, made.flat());
}

export async function resultsOf(obligations: readonly Obligation[], prover: Prover): Promise<Result[]> {
  return (await prover.prove(obligations)).map((outcome, index) => ({ obligation: obligations[index], outcome }));
}

/** One result for each cause. A failure hides an undecided obligation of the same cause. */
function firstOfEachCause(results: readonly Result[]): Result[] {
  const causes = new Map<unknown, Result>();
  for (const status of ['failed', 'unknown']) {
    for (const result of results.filter(({ outcome }) => outcome.status === status)) {
      const cause = result.obligation.cause ?? result;
      if (!causes.has(cause)) causes.set(cause, result);
    }
  }
  return [...causes.values()];
}

/** One diagnostic for each cause. */
export function diagnose(results: readonly Result[], prover: Prover): Promise<Diagnostic[]> {
  return Promise.all(
    firstOfEachCause(results).map(({ obligation, outcome }, index) =>
      prover.diagnose(obligation, outcome, index < MAX_WITH_VALUES),
    ),
  );
}

async function faultsOf(layer: Layer, movers: LayerMovers, prover: Prover): Promise<Verification['faults'][number]> {
  const yields = hasChecker(layer) ? await checkSufficiency(layer, movers, prover) : [];
  return { layer: layer.number, diagnostics: [...structuralFaults(layer), ...yields] };
}

export function* layersOf(program: Program): Generator<Layer> {
  if (program.civl) yield new Layer({ ...program, procedures: program.civl.sequential }, SEQUENTIAL);
  for (const number of distinctLayers(program)) yield new Layer(program, number);
}

// How long obligations are made before the solvers' answers are heard, so that they do not wait for work.
const TURN_MS = 4;

/** Every shard makes all the obligations, and proves those that `dealer` gives it. */
export async function verify(program: Program, prover: Prover, dealer = new Dealer()): Promise<Verification> {
  const seen = new Set<object>();
  // A pair of actions that several layers share is one question.
  const conditions = new MoverConditions();
  const guards = vacuityObligations(program);
  const pending = [resultsOf(dealer.deal(guards.length) ? guards : [], prover)];
  const faults: Promise<Verification['faults'][number]>[] = [];
  let failure: { readonly error: unknown } | undefined;
  const watched = <Value>(work: Promise<Value>): Promise<Value> => (
    work.catch((error: unknown) => (failure ??= { error })),
    work
  );
  void watched(pending[0]);
  let turnEnds = 0;
  for (const layer of layersOf(program)) {
    const movers = new LayerMovers(layer, conditions);
    for (const obligations of obligationsOf(layer, movers, seen)) {
      if (dealer.deal(obligations.length) && obligations.length > 0)
        pending.push(watched(resultsOf(obligations, prover)));
      if (performance.now() < turnEnds) continue;
      await setImmediate();
      if (failure) throw failure.error;
      turnEnds = performance.now() + TURN_MS;
    }
    // Which mover types are inferred depends on the answers so far, so the automaton and its inference are one unit.
    if (layer.number !== SEQUENTIAL && dealer.deal()) faults.push(watched(faultsOf(layer, movers, prover)));
  }
  const [[vacuity, ...others], layers] = await Promise.all([Promise.all(pending), Promise.all(faults)]);
  const results = [...vacuity, ...others.flat()];
  // Beside a contradiction, a counterexample would only mislead.
  const contradiction = vacuity.find(({ outcome }) => outcome.status === 'failed');
  const open = firstOfEachCause(contradiction ? [contradiction] : results);
  const worded = await diagnose(open, prover);
  const behind = new Map(worded.map((diagnostic, index) => [diagnostic, open[index]]));
  const found = [...worded, ...layers.flatMap((layer) => layer.diagnostics)];
  // A fault that several layers share is reported at the lowest.
  const reported = new Map<string, Diagnostic>();
  for (const diagnostic of found) {
    const key = `${spanKey(diagnostic.span)} ${diagnostic.message.replace(/layer \d+/, '')}`;
    const first = reported.get(key) ?? diagnostic;
    const yieldAt = first.yieldAt && diagnostic.yieldAt && { low: first.yieldAt.low, high: diagnostic.yieldAt.high };
    reported.set(key, yieldAt ? { ...first, yieldAt } : first);
  }
  return { results, faults: layers, diagnostics: inSourceOrder([...reported.values()]), behind };
}
