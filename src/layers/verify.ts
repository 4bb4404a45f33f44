// Every family of obligations of a layered program.
import { MoverConditions } from '../kernel/movers.js';
import type { Obligation, Outcome, Prover } from '../logic/obligation.js';
import { SEQUENTIAL, type Program } from '../program/program.js';
import { inSourceOrder, type Diagnostic } from '../syntax/diagnostic.js';
import { spanKey } from '../syntax/source.js';
import { checkerOf } from './checker/checker.js';
import { conditionsOf } from './checker/conditions.js';
import { assertCoverage } from './coverage.js';
import { LayerMovers } from './layer-movers.js';
import { distinctLayers, hasChecker, Layer } from './layer.js';
import { stepObligations } from './step-obligations.js';
import { structuralFaults } from './structure.js';
import { checkSufficiency } from './sufficiency.js';
import { vacuityObligations } from './trust.js';

export interface Result {
  readonly obligation: Obligation;
  readonly outcome: Outcome;
}

export interface Verification {
  readonly results: readonly Result[];
  /** For each layer, what the checks found that are no obligations for the solver. */
  readonly faults: readonly { readonly layer: number; readonly diagnostics: readonly Diagnostic[] }[];
  readonly diagnostics: readonly Diagnostic[];
}

// Finding values costs queries, and nobody reads further than this.
const MAX_WITH_VALUES = 12;

export function checkerObligations(layer: Layer): Obligation[] {
  const obligations = checkerOf(layer).flatMap((procedure) => conditionsOf(procedure, layer.number));
  assertCoverage(layer.whole, layer.number, obligations);
  return obligations;
}

function sequentialObligations(program: Program, seen: Set<object>): Obligation[] {
  if (!program.civl) return [];
  const layer = new Layer({ ...program, procedures: program.civl.sequential }, SEQUENTIAL);
  return [...stepObligations(layer, seen), ...checkerObligations(layer)].map((one) => ({ ...one, layer: undefined }));
}

export async function resultsOf(obligations: readonly Obligation[], prover: Prover): Promise<Result[]> {
  return (await prover.prove(obligations)).map((outcome, index) => ({ obligation: obligations[index], outcome }));
}

/** One diagnostic for each cause. A failure hides an undecided obligation of the same cause. */
export function diagnose(results: readonly Result[], prover: Prover): Promise<Diagnostic[]> {
  const causes = new Map<unknown, Result>();
  for (const status of ['failed', 'unknown']) {
    for (const result of results.filter(({ outcome }) => outcome.status === status)) {
      const cause = result.obligation.cause ?? result;
      if (!causes.has(cause)) causes.set(cause, result);
    }
  }
  return Promise.all(
    [...causes.values()].map(({ obligation, outcome }, index) =>
      prover.diagnose(obligation, outcome, index < MAX_WITH_VALUES),
    ),
  );
}

async function verifyLayer(
  layer: Layer,
  seen: Set<object>,
  conditions: MoverConditions,
  prover: Prover,
): Promise<Omit<Verification, 'faults'> & { layer: number }> {
  const checked = hasChecker(layer);
  const movers = new LayerMovers(layer, conditions);
  const obligations = [
    ...movers.claims(),
    ...stepObligations(layer, seen),
    ...(checked ? checkerObligations(layer) : []),
  ];
  const [results, yields] = await Promise.all([
    resultsOf(obligations, prover),
    checked ? checkSufficiency(layer, movers, prover) : [],
  ]);
  return { layer: layer.number, results, diagnostics: [...structuralFaults(layer), ...yields] };
}

export async function verify(program: Program, prover: Prover): Promise<Verification> {
  const seen = new Set<object>();
  // A pair of actions that several layers share is one question.
  const conditions = new MoverConditions();
  const [vacuity, sequential, ...layers] = await Promise.all([
    resultsOf(vacuityObligations(program), prover),
    resultsOf(sequentialObligations(program, seen), prover),
    ...distinctLayers(program).map((number) => verifyLayer(new Layer(program, number), seen, conditions, prover)),
  ]);
  const results = [...vacuity, ...sequential, ...layers.flatMap((layer) => layer.results)];
  // Beside a contradiction, a counterexample would only mislead.
  const contradiction = vacuity.find(({ outcome }) => outcome.status === 'failed');
  const found = [
    ...(await diagnose(contradiction ? [contradiction] : results, prover)),
    ...layers.flatMap((layer) => layer.diagnostics),
  ];
  // A fault that several layers share is reported at the lowest.
  const reported = new Set<string>();
  const isNew = ({ span, message }: Diagnostic): boolean => {
    const key = `${spanKey(span)} ${message.replace(/layer \d+/, '')}`;
    return !reported.has(key) && Boolean(reported.add(key));
  };
  return { results, faults: layers, diagnostics: inSourceOrder(found.filter(isNew)) };
}
