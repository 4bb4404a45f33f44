// The `rely` declarations of a layer. Each fragment keeps them for every thread that waits, and together they are
// reflexive and transitive. So they relate the two ends of any stretch in which a thread runs no fragment of its own.
import { and, differ, equal, implies, nobody, ref } from '../../../core/build.js';
import { localCopy } from '../../../core/flatten.js';
import { globalsOf } from '../../../core/footprint.js';
import { SELF, type Action, type Expr, type Procedure, type Variable } from '../../../core/program.js';
import { renaming, substitute, type Substitution } from '../../../core/substitute.js';
import { memoize } from '../../../core/types.js';
import type { Span } from '../../../source/source.js';
import { linkedInvariants } from '../../linked-invariants.js';
import type { Layer } from '../layer.js';
import { CodeWriter, type CheckerProcedure } from './code.js';
import type { Known } from './grounds.js';
import { oldGlobals, OTHER } from './yield-points.js';

const UNCHANGED: Substitution = new Map();

export const reliedOn = memoize(({ program }: Layer): readonly Variable[] => [
  ...new Set(program.relies.flatMap(({ formula }) => globalsOf(formula))),
]);

/** Remembers the present state. The result has each rely of `self`, from that state to the one in which it is used. */
export function startWaiting({ program }: Layer, code: CodeWriter, suffix = 'at_yield'): Known {
  const globals = oldGlobals(program.relies);
  const copies = globals.map((global) => localCopy(global, `${global.name}_${suffix}`));
  code.assign(copies, globals.map(ref));
  const earlier = renaming(globals.map((global, index) => [global, copies[index]]));
  return { ground: 'relies', formulas: program.relies.map(({ formula }) => substitute(formula, UNCHANGED, earlier)) };
}

export interface Fragment {
  readonly by: Procedure | Action;
  readonly end: Span;
  /** The values at its start, of all the globals that it can write. */
  readonly snapshot: Substitution;
  /** The values of `Thread` that are not waiting while it runs. */
  readonly running: readonly Expr[];
}

/** A fragment that leaves a rely's globals alone keeps it by reflexivity. */
export function assertRespected(layer: Layer, code: CodeWriter, { by, end, snapshot, running }: Fragment): void {
  for (const rely of layer.program.relies) {
    const globals = globalsOf(rely.formula);
    const exposed = globals.filter((global) => snapshot.has(global));
    if (exposed.length === 0) continue;
    const waits = and(running.map((thread) => differ(ref(OTHER), thread)));
    const trivialIf = and(exposed.map((global) => equal(ref(global), snapshot.get(global)!)));
    const kept = implies(waits, substitute(rely.formula, renaming([[SELF, OTHER]]), snapshot));
    code.assert(kept, { kind: 'rely kept', span: rely.span, clause: rely, end, by, snapshot, trivialIf });
  }
}

/** Both proofs may use the invariants: each state that they speak of lies between two fragments. */
export function relyChecks(layer: Layer): CheckerProcedure[] {
  const { program } = layer;
  if (program.relies.length === 0) return [];
  const { span } = program.relies[0];
  const code = new CodeWriter(span);
  const invariants = linkedInvariants(program, reliedOn(layer)).map(({ formula }) => formula);
  code.assume('premise', differ(ref(SELF), nobody), ...invariants);
  code.mark({ kind: 'rely', span, steps: 0 });
  for (const clause of program.relies)
    code.assert(substitute(clause.formula, UNCHANGED, UNCHANGED), {
      kind: 'rely reflexive',
      span: clause.span,
      clause,
    });
  const [overBoth] = ([1, 2] as const).map((steps) => {
    const kept = startWaiting(layer, code, steps === 1 ? 'first' : 'second').formulas;
    code.havocGlobals();
    code.mark({ kind: 'rely', span, steps });
    code.assume('premise', ...invariants, ...kept);
    return kept;
  });
  program.relies.forEach((clause, index) =>
    code.assert(overBoth[index], { kind: 'rely transitive', span: clause.span, clause }),
  );
  return [code.finish('Rely', layer)];
}
