// The `rely` declarations of a layer. Each fragment keeps them for every thread that waits, and together they are
// reflexive and transitive. So they relate the two ends of any stretch in which a thread runs no fragment of its own.
import { and, differ, equal, implies, nobody, ref } from '../../../core/build.js';
import { localCopy } from '../../../core/flatten.js';
import { globalsOf } from '../../../core/footprint.js';
import { SELF, type Clause, type Expr, type Variable } from '../../../core/program.js';
import { renaming, substitute, type Substitution } from '../../../core/substitute.js';
import { memoize } from '../../../core/types.js';
import { excerpt, type Span } from '../../../source/source.js';
import type { Layer } from '../layer.js';
import { linkedInvariants } from '../../linked-invariants.js';
import { CodeWriter, shown, type CheckerProcedure, type Claim, type Shown } from './code.js';
import type { Known } from './grounds.js';
import { oldGlobals, OTHER } from './yield-points.js';

const UNCHANGED: Substitution = new Map();

const quoted = ({ formula }: Clause): string => `\`${excerpt(formula.span!, 50)}\``;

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
  readonly owner: string;
  readonly end: Span;
  /** The values at its start, of all the globals that it can write. */
  readonly snapshot: Substitution;
  /** The values of `Thread` that are not waiting while it runs. */
  readonly running: readonly Expr[];
}

/** A fragment that leaves a rely's globals alone keeps it by reflexivity. */
export function assertRespected(layer: Layer, code: CodeWriter, { owner, end, snapshot, running }: Fragment): void {
  for (const rely of layer.program.relies) {
    const globals = globalsOf(rely.formula);
    const exposed = globals.filter((global) => snapshot.has(global));
    if (exposed.length === 0) continue;
    const waits = and(running.map((thread) => differ(ref(OTHER), thread)));
    const before = exposed.map((global): Shown => [`old(${global.name})`, snapshot.get(global)!]);
    code.assert(implies(waits, substitute(rely.formula, renaming([[SELF, OTHER]]), snapshot)), {
      code: 'rely',
      claim: `${owner} respects the rely ${quoted(rely)}`,
      message: `${owner} can break this rely of another thread at layer ${layer.number}`,
      span: rely.span,
      parties: [{ span: end, label: 'the fragment ends here' }],
      keeps: { end, clause: rely },
      trivialIf: and(exposed.map((global) => equal(ref(global), snapshot.get(global)!))),
      shows: [{ heading: 'The thread that relies sees', values: [['self', ref(OTHER)], ...before, ...shown(globals)] }],
      help: 'if this step is meant, weaken the rely. If the fragment cannot start in this state, say why in an invariant, or in the formula of the yield or loop before it',
    });
  }
}

/** Both proofs may use the invariants: each state that they speak of lies between two fragments. */
export function relyChecks(layer: Layer): CheckerProcedure[] {
  const { program, number } = layer;
  if (program.relies.length === 0) return [];
  const { span } = program.relies[0];
  const code = new CodeWriter(span);
  const invariants = linkedInvariants(program, reliedOn(layer)).map(({ formula }) => formula);
  const claimOf = (rely: Clause, property: string, fault: string, help: string): Claim => ({
    code: 'rely',
    claim: `the rely ${quoted(rely)} is ${property}`,
    message: `this rely is not ${property}: ${fault} (layer ${number})`,
    span: rely.span,
    origin: rely.span,
    help,
  });
  const reach = (text: string, values: readonly Shown[] = []): void =>
    code.mark({ span, text, values, reads: reliedOn(layer), preempted: true });

  code.assume('premise', differ(ref(SELF), nobody), ...invariants);
  reach('a thread starts to wait', shown([SELF]));
  for (const rely of program.relies) {
    const help =
      'other threads may do nothing, so allow for that, as `old(x) <= x` does. What holds of one state belongs in an `invariant`';
    code.assert(
      substitute(rely.formula, UNCHANGED, UNCHANGED),
      claimOf(rely, 'reflexive', 'it can be false when nothing changes', help),
    );
  }

  const step = (suffix: string, text: string): readonly Expr[] => {
    const kept = startWaiting(layer, code, suffix).formulas;
    code.comment(text);
    code.havocGlobals();
    reach(text);
    code.assume('premise', ...invariants, ...kept);
    return kept;
  };
  const overBoth = step('first', 'a step keeps every rely');
  step('second', 'so does the next');
  program.relies.forEach((rely, index) => {
    const help =
      'any number of steps can pass at a yield. Weaken it; or, if it has a condition such as `old(owner) == self`, rely on that to last too';
    code.assert(
      overBoth[index],
      claimOf(rely, 'transitive', 'two steps can each keep it, and together break it', help),
    );
  });
  return [code.finish('Rely', [])];
}
