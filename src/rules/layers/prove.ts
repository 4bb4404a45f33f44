// All that a layered program must meet, as a list of phases.
import { SEQUENTIAL, type Program } from '../../core/program.js';
import type { Step } from '../../logic/action.js';
import { isOpen, resultsOf, type Obligation, type Prover, type Result } from '../../logic/obligation.js';
import type { ConservationReason } from '../conservation.js';
import { MoverConditions, type MoverReason } from '../movers/table.js';
import type { Side } from '../movers/types.js';
import { terminationObligations, type TerminationReason } from '../termination.js';
import { vacuityObligations, type VacuityReason } from '../vacuity.js';
import { auditInterference } from './audit.js';
import { checkerOf } from './checker/checker.js';
import type { CheckerProcedure } from './checker/code.js';
import { conditionsOf, type CheckerObligation, type CheckerReason } from './checker/conditions.js';
import { auditCoverage } from './coverage.js';
import type { Fault } from './faults.js';
import { LayerMovers } from './layer-movers.js';
import { hasChecker, Layer, layersOf } from './layer.js';
import { stepObligations, type GhostReason } from './step-obligations.js';
import { structuralFaults } from './structure.js';
import { sufficiencyFaults } from './sufficiency.js';

export type LayerReason =
  VacuityReason | TerminationReason | MoverReason | GhostReason | ConservationReason | CheckerReason;

/** What a phase knows of its layer. */
export interface Setting {
  readonly layer: Layer;
  readonly movers: LayerMovers;
  /** The actions that an earlier layer has covered. */
  readonly seen: Set<object>;
}

/** Work that stands alone: obligations, or a check that asks the prover as it goes. */
type Unit = readonly Obligation<LayerReason>[] | ((prover: Prover) => Promise<Fault[]>);

function* declaredMovers({ movers }: Setting): Generator<Unit> {
  for (const step of movers.table.steps) if (step.action?.mover) yield movers.claims(step);
}

function* singleSteps({ layer, seen }: Setting): Generator<Unit> {
  yield stepObligations(layer, seen);
}

function* fragments({ layer }: Setting): Generator<Unit> {
  if (!hasChecker(layer)) return;
  const [checkers, made]: [CheckerProcedure[], CheckerObligation[][]] = [[], []];
  for (const checker of checkerOf(layer)) {
    checkers.push(checker);
    yield made[made.push(conditionsOf(checker)) - 1];
  }
  auditInterference(layer, checkers);
  auditCoverage(layer.whole, layer.number, made.flat());
}

/** Which mover types are inferred depends on the answers so far, so the automaton and its inference are one unit. */
function* yields({ layer, movers }: Setting): Generator<Unit> {
  if (layer.number !== SEQUENTIAL) yield (prover) => faultsOf(layer, movers, prover);
}

const PHASES = [declaredMovers, singleSteps, fragments, yields];

export async function faultsOf(layer: Layer, movers: LayerMovers, prover: Prover): Promise<Fault[]> {
  const missing = hasChecker(layer) ? await sufficiencyFaults(layer, movers, prover) : [];
  return [...structuralFaults(layer), ...missing];
}

/** How the work is shared and paced. None of it can make a wrong program count as proved. */
export interface Schedule {
  /** Whether to do the next unit, which has this many obligations. */
  takes?(obligations: number): boolean;
  /** Is awaited between units, with the work of the last. */
  pause?(started?: Promise<unknown>): Promise<void> | undefined;
  isHopeless?(step: Step, side: Side): boolean;
}

export interface Findings {
  readonly results: readonly Result<LayerReason>[];
  readonly layers: readonly (Setting & { readonly faults: readonly Fault[] })[];
  /** All the units that were taken hold. If that was every unit, the program is proved. */
  readonly holds: boolean;
}

/** With `below`, only the layers under that one are proved. */
export async function proveLayers(
  program: Program,
  prover: Prover,
  schedule: Schedule = {},
  below = Infinity,
): Promise<Findings> {
  const results: Promise<Result<LayerReason>[]>[] = [];
  const layers: Promise<Findings['layers'][number]>[] = [];
  const start = (unit: Unit, setting?: Setting): Promise<unknown> | undefined => {
    if (schedule.takes?.(typeof unit === 'function' ? 0 : unit.length) === false) return undefined;
    if (typeof unit === 'function')
      return layers[layers.push(unit(prover).then((faults) => ({ ...setting!, faults }))) - 1];
    return unit.length > 0 ? results[results.push(resultsOf(unit, prover)) - 1] : undefined;
  };
  const run = (...unit: Parameters<typeof start>): Promise<void> | undefined => {
    const started = start(...unit);
    // A failure is heard below, once all the work has been started.
    started?.catch(() => {});
    return schedule.pause?.(started);
  };

  await run(vacuityObligations(program));
  if (program.recursive?.length) await run(terminationObligations(program));
  // A pair of actions that several layers share is one question.
  const [conditions, seen] = [new MoverConditions(), new Set<object>()];
  for (const layer of layersOf(program)) {
    if (layer.number >= below) break;
    const setting = { layer, movers: new LayerMovers(layer, conditions, schedule.isHopeless), seen };
    for (const phase of PHASES) for (const unit of phase(setting)) await run(unit, setting);
  }
  const [settled, checked] = await Promise.all([Promise.all(results), Promise.all(layers)]);
  const all = settled.flat();
  return {
    results: all,
    layers: checked,
    holds: !all.some(isOpen) && checked.every(({ faults }) => faults.length === 0),
  };
}
