import type { Conventions } from '../../core/conventions.js';
import { globalsTouched } from '../../core/footprint.js';
import { availabilityOf } from '../../core/linearity.js';
import {
  covers,
  lastLayer,
  refinesAt,
  SEQUENTIAL,
  topLayer,
  type Call,
  type Loop,
  type Procedure,
  type Program,
  type Range,
  type Stmt,
  type Variable,
} from '../../core/program.js';
import { project } from '../../core/project.js';
import { memoize } from '../../core/types.js';
import { allStatements, annotationsOf, callsOf, outerStatements } from '../../core/walk.js';
import { quoted, stepOfAction, stepOfCode, type Step } from '../../logic/action.js';
import { Solitude } from './solitude.js';

/** A call that the cooperative semantics runs without preemption: an action, or a mover procedure. */
export function isAtomicCall({ callee }: Call): boolean {
  return callee.kind === 'action' || callee.mover !== undefined;
}

/** Whether a thread can be preempted in the loop's body, which makes its head such a point too. */
export const isYielding = memoize((loop: Loop): boolean =>
  outerStatements(loop.body).some(
    (stmt) => stmt.kind === 'yield' || (stmt.kind !== 'async' && !callsOf(stmt).every(isAtomicCall)),
  ),
);

/** One layer of a program, with its ghost code and annotations. */
export class Layer {
  readonly program: Program;
  /** Whether the procedures that disappear here must behave as their actions. */
  readonly refines: boolean;
  readonly conventions: Conventions;
  readonly solitude: Solitude;
  private readonly anonymous = new Map<Stmt, Step>();

  constructor(
    readonly whole: Program,
    readonly number: number,
  ) {
    this.program = project(whole, number, true);
    this.conventions = whole.conventions;
    this.solitude = new Solitude(this.program, whole);
    this.refines = number <= topLayer(whole) && refinesAt(whole, number);
    for (const procedure of this.program.procedures) {
      for (const stmt of outerStatements(procedure.body ?? []).filter(isAnonymousAction)) {
        // A mover query is about the concurrent program, in which this layer's ghost variables do not exist.
        const holds = [...availabilityOf(procedure).before(stmt)].filter((variable) => variable.layers.low < number);
        this.anonymous.set(stmt, stepOfCode(quoted(stmt), stmt.span, [stmt], holds));
      }
    }
  }

  /** Every action of the layer's concurrent program. */
  steps(): Step[] {
    return [...this.program.actions.filter((action) => !action.ghost).map(stepOfAction), ...this.anonymous.values()];
  }

  /** Those that can meet a step of another thread. */
  racingSteps(): Step[] {
    const lone = new Set([...this.anonymous].flatMap(([stmt, step]) => (this.solitude.has(stmt) ? [step] : [])));
    return this.steps().filter((step) => !lone.has(step));
  }

  /** The action that a statement is, unless it can neither block nor touch a global. */
  stepOf(stmt: Stmt): Step | undefined {
    return this.anonymous.get(stmt);
  }

  /** Whether a thread can be preempted at the head of the loop. */
  yieldsAtHead(loop: Loop): boolean {
    return this.conventions.yieldsAtLoopHeads && isYielding(loop);
  }

  disappears(procedure: Procedure): boolean {
    return procedure.layer === this.number;
  }

  /** Whether the next layer has this global. */
  handsOn(global: Variable): boolean {
    return covers(global.layers, this.number + 1);
  }
}

function isAnonymousAction(stmt: Stmt): boolean {
  if (!['assign', 'cas', 'havoc', 'assert', 'assume', 'atomic'].includes(stmt.kind)) return false;
  return (
    globalsTouched([stmt]).length > 0 || allStatements([stmt]).some(({ kind }) => kind === 'assume' || kind === 'call')
  );
}

/** An annotation can name a layer that no procedure has. */
const layersNamedBy = memoize((procedure: Procedure): number[] => [
  ...new Set([procedure.layer, ...annotationsOf(procedure).map(({ layers }) => layers.low)]),
]);

/** Whether the layer has a checker program. At any other, only the mover types that are declared there are left to prove. */
export function hasChecker({ whole, number }: Layer): boolean {
  return whole.conventions.checksEveryLayer
    ? number <= topLayer(whole)
    : whole.procedures.some((p) => layersNamedBy(p).includes(number));
}

/** The layers to check. One that is left out is, in every respect, the same as the one below it. */
export function distinctLayers(program: Program): number[] {
  const { procedures, globals, actions, invariants, relies } = program;
  if (!program.conventions.checksEveryLayer) {
    const starts = [...procedures.flatMap(layersNamedBy), ...actions.flatMap(({ layers }) => layers?.low ?? [])];
    return [...new Set(starts)].filter((layer) => layer !== SEQUENTIAL).sort((a, b) => a - b);
  }
  const variables = [...globals, ...procedures.flatMap((p) => [...p.inputs, ...p.outputs, ...p.locals])];
  const ranges: Range[] = [
    ...procedures.map(({ layer }) => ({ low: layer, high: layer })),
    ...variables.flatMap(({ layers }) => [layers, { low: layers.low, high: layers.low }]),
    ...[...actions, ...invariants, ...relies, ...procedures.flatMap(annotationsOf)].flatMap(
      ({ layers }) => layers ?? [],
    ),
    ...procedures
      .flatMap(({ body }) => outerStatements(body ?? []))
      .flatMap((stmt) => (stmt.kind === 'yield' ? stmt.layers : [])),
  ];
  const changes = new Set([1, ...ranges.flatMap(({ low, high }) => [low, high + 1])]);
  return [...changes].filter((layer) => layer >= 1 && layer <= lastLayer(program)).sort((a, b) => a - b);
}

/** Where only the named layers count, procedures that see no other thread have one to themselves. */
export function* layersOf(program: Program): Generator<Layer> {
  if (!program.conventions.checksEveryLayer) yield new Layer(program, SEQUENTIAL);
  for (const number of distinctLayers(program)) yield new Layer(program, number);
}
