// Follows one procedure of a layer, and collects the facts before each statement. It needs no solver.
import { differ, equal, not, ref, rootOf } from '../core/build.js';
import { flatten, localCopy } from '../core/flatten.js';
import { footprintOf, globalsWritten, readsOf } from '../core/footprint.js';
import { printExpr } from '../core/print/expression.js';
import {
  SELF,
  type Call,
  type Clause,
  type Expr,
  type Loop,
  type Procedure,
  type Stmt,
  type StmtOf,
  type Target,
  type Variable,
} from '../core/program.js';
import { pairUp, renaming, substitute, substituteAll } from '../core/substitute.js';
import { allStatements, assignedBy, callsOf } from '../core/walk.js';
import { calledWith, specificationOf } from '../rules/layers/checker/specification.js';
import { isAtomicCall, isYielding, type Layer } from '../rules/layers/layer.js';
import { excerpt, lineOf, type Span } from '../source/source.js';
import { branch, isLasting, join, learn, overwrite, type Facts } from './facts.js';

/** Stands for the value that an expression had before a step. */
function before(expr: Expr): Variable {
  const variable = localCopy(SELF, `before(${printExpr(expr)})`);
  // As a global, it is forgotten at the next yield.
  return { ...variable, type: expr.type, scope: 'global' };
}

/** The asserts of the specification, as they are written if they all come first. */
function gateOf({ spec, inputs }: Procedure): Expr[] {
  const asserts = allStatements(flatten(spec.body).body).filter((stmt) => stmt.kind === 'assert');
  if (spec.inputs.length === inputs.length && asserts.every((_, index) => spec.body[index]?.kind === 'assert'))
    return asserts.map(({ formula }) => substitute(formula, pairUp(spec.inputs, inputs.map(ref))));
  const gate = specificationOf(spec).gate(calledWith(spec, inputs.map(ref)));
  return [
    gate.kind === 'apply' && gate.func.body ? substitute(gate.func.body, pairUp(gate.func.inputs, gate.args)) : gate,
  ];
}

export class Flow {
  readonly arrivals = new Map<Stmt, Facts>();
  /** After a yield, and at the head of a loop. */
  readonly resumptions = new Map<Stmt, Facts>();
  /** What each temporary of the front end stands for, in the words of the source. */
  readonly temporaries = new Map<Variable, Variable>();
  private readonly jumps = new Map<Target, Facts>();
  /** The step whose atomic code is being followed. */
  private step?: Span;

  constructor(
    private readonly procedure: Procedure,
    private readonly layer: Layer,
  ) {
    const start = procedure.mover ? [] : this.resume([]);
    this.follow(procedure.body ?? [], this.assume(start, 'requires', procedure.requires));
  }

  private assume(facts: Facts, kind: string, clauses: readonly Clause[], note?: string): Facts {
    return clauses.reduce((known, { formula, span }) => learn(known, { kind, span, note }, [formula]), facts);
  }

  /** Other threads have run. If this one has only waited, at `waited`, they have kept its relies. */
  private resume(facts: Facts, waited?: Span): Facts {
    const { layer, procedure } = this;
    const { spec } = procedure;
    const kept = facts?.filter((fact) => isLasting(fact) && fact.origin.kind !== `gate of ${spec.name}`);
    let known = this.assume(kept, 'invariant', layer.program.invariants);
    if (waited) known = this.assume(known, 'rely', layer.program.relies, `old is the state at line ${lineOf(waited)}`);
    if (!layer.refines || !layer.disappears(procedure) || spec.implicit) return known;
    const origin = { kind: `gate of ${spec.name}`, span: spec.span, note: `until ${procedure.name} takes effect` };
    return learn(known, origin, gateOf(procedure));
  }

  private follow(body: readonly Stmt[], start: Facts): Facts {
    return body.reduce((facts, stmt) => {
      this.arrivals.set(stmt, facts);
      return this.after(stmt, facts);
    }, start);
  }

  private after(stmt: Stmt, facts: Facts): Facts {
    const span = this.step ?? stmt.span;
    switch (stmt.kind) {
      case 'assign':
        return this.assign(stmt, facts, span);
      case 'cas':
        return this.cas(stmt, facts, span);
      case 'havoc':
      case 'linearize':
        return overwrite(facts, assignedBy(stmt), span);
      case 'assert':
        return learn(facts, { kind: span === stmt.span ? 'assert' : 'gate', span }, [stmt.formula]);
      case 'assume':
        return branch(facts, { kind: span === stmt.span ? 'assume' : 'step', span }, stmt.formula);
      case 'hint':
        return this.assume(facts, 'hint', [stmt.clause]);
      case 'yield': {
        const resumed = this.assume(this.resume(facts, span), 'yield', stmt.clauses);
        this.resumptions.set(stmt, resumed);
        return resumed;
      }
      case 'if':
        return this.choice(stmt, facts, span);
      case 'block':
        return join(this.follow(stmt.body, facts), this.jumps.get(stmt.target));
      case 'while':
        return this.loop(stmt, facts);
      case 'break':
        this.jumps.set(stmt.target, join(this.jumps.get(stmt.target), facts));
        return undefined;
      case 'continue':
      case 'return':
        return undefined;
      case 'async':
        return facts;
      case 'atomic':
      case 'ghost':
        return this.atomic(stmt, facts);
      case 'call':
      case 'par':
        return stmt.kind === 'call' && stmt.call.callee.kind === 'action'
          ? this.atomic(stmt, facts)
          : this.calls(stmt, facts);
    }
  }

  private atomic(stmt: Stmt, facts: Facts): Facts {
    const { body, locals } = flatten([stmt]);
    // The locals of an action may have the names of the procedure's own.
    const owner = stmt.kind === 'call' ? `${stmt.call.callee.name}.` : '';
    const writes = allStatements(body).flatMap((inner) => assignedBy(inner).map((variable) => ({ variable, inner })));
    // One that only names a value is a temporary, and that value is shown in its place.
    const isName = (local: Variable): boolean => {
      const own = writes.filter(({ variable }) => variable === local);
      return own.length === 1 && own[0].inner.kind === 'assign';
    };
    const named = renaming(
      locals.map((local) => [local, { ...local, name: owner + local.name, generated: isName(local) }]),
    );
    this.step = stmt.span;
    const result = this.follow(owner ? substituteAll(body, named) : body, facts);
    this.step = undefined;
    return result;
  }

  private assign({ targets, values }: StmtOf<'assign'>, facts: Facts, span: Span): Facts {
    const written = targets.map(rootOf);
    const earlier = renaming(written.map((variable) => [variable, before(ref(variable))]));
    const place = (target: Expr): Expr => ({
      ...target,
      args: target.args.map((arg, index) => (index === 0 ? place(arg) : substitute(arg, earlier))),
    });
    targets.forEach((target, index) => {
      if (target.kind === 'variable' && target.variable.generated)
        this.temporaries.set(target.variable, before(values[index]));
    });
    // Two entries of one map may be the same entry.
    const equations = targets.flatMap((target, index) =>
      written.lastIndexOf(written[index]) === index ? [equal(place(target), substitute(values[index], earlier))] : [],
    );
    return learn(overwrite(facts, written, span), { kind: 'step', span }, equations);
  }

  private cas(stmt: StmtOf<'cas'>, facts: Facts, span: Span): Facts {
    const { result, location, expected, value } = stmt;
    const written = assignedBy(stmt);
    if (result.generated) this.temporaries.set(result, { ...result, name: excerpt(stmt.span), generated: false });
    const known = overwrite(facts, written, span);
    const operands = [expected, value, ...location.args.slice(1)];
    if (operands.some((operand) => written.some((variable) => readsOf(operand).has(variable)))) return known;
    const origin = { kind: 'step', span };
    const swapped = [equal(ref(before(location)), expected), equal(location, value)];
    return learn(
      learn(known, origin, swapped, [ref(result)]),
      origin,
      [differ(location, expected)],
      [not(ref(result))],
    );
  }

  private choice(stmt: StmtOf<'if'>, facts: Facts, span: Span): Facts {
    const { condition } = stmt;
    const origin = { kind: 'branch', span };
    const then = this.follow(stmt.then, branch(facts, origin, condition));
    const otherwise = this.follow(stmt.else, branch(facts, origin, condition && not(condition)));
    const { writes } = footprintOf([stmt]);
    const stays = condition && ![...readsOf(condition)].some((variable) => writes.has(variable));
    return join(then, otherwise, stays ? condition : undefined);
  }

  private loop(loop: Loop, facts: Facts): Facts {
    const { condition, span } = loop;
    const changed = overwrite(facts, [...footprintOf(loop.body).writes], span);
    const head = this.assume(isYielding(loop) ? this.resume(changed) : changed, 'loop invariant', loop.invariants);
    this.resumptions.set(loop, head);
    const origin = { kind: 'branch', span };
    this.follow(loop.body, branch(head, origin, condition));
    return join(branch(head, origin, condition && not(condition)), this.jumps.get(loop.target));
  }

  private calls(stmt: StmtOf<'call' | 'par'>, facts: Facts): Facts {
    const { span } = stmt;
    const arms = callsOf(stmt);
    const changedBy = ({ callee }: Call): readonly Variable[] =>
      callee.kind === 'action' ? globalsWritten(callee.body) : callee.modifies;
    const results = assignedBy(stmt);
    let known = arms.every(isAtomicCall) ? facts : this.resume(facts, stmt.kind === 'par' ? span : undefined);
    known = overwrite(known, results, span);
    // The arms that are one step are taken to come last, as any of them may outdate what another ensures.
    for (const call of arms.toSorted((a, b) => Number(isAtomicCall(a)) - Number(isAtomicCall(b)))) {
      const { callee, args } = call;
      known = overwrite(known, changedBy(call), span);
      if (callee.kind === 'action') continue;
      const earlier = renaming(results.map((variable) => [variable, before(ref(variable))]));
      const foreign = (variable: Variable): Expr => ref(localCopy(variable, `${callee.name}.${variable.name}`));
      const actuals = pairUp(
        [...callee.inputs, ...callee.outputs],
        [
          ...args.map((arg) => substitute(arg, earlier)),
          ...call.results.map((result, index) => (result ? ref(result) : foreign(callee.outputs[index]))),
        ],
      );
      if (stmt.kind === 'par') actuals.set(SELF, foreign(SELF));
      const ensures = callee.ensures.map(({ formula }) => substitute(formula, actuals));
      known = learn(known, { kind: `ensures of ${callee.name}`, span }, ensures);
    }
    return known;
  }
}
