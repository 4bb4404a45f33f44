// Lowers the contract and the body of each kind of procedure.
import { implies, ref, rootOf } from '../../core/build.js';
import { localCopy, withoutReturns } from '../../core/flatten.js';
import { globalsOf, isGlobal } from '../../core/footprint.js';
import {
  SEQUENTIAL,
  type Action,
  type Call,
  type Clause,
  type Draft,
  type Expr,
  type Procedure,
  type Range,
  type Stmt,
  type Variable,
} from '../../core/program.js';
import { renaming, substitute } from '../../core/substitute.js';
import { BOOL } from '../../core/types.js';
import { allStatements, mapBodies } from '../../core/walk.js';
import type { Diagnostics } from '../../source/diagnostic.js';
import type { Span } from '../../source/source.js';
import { refuse } from '../lam/elaborate/scope.js';
import { layersOf, refuseNewer } from './attributes.js';
import type * as ast from './boogie/ast.js';
import { flagged } from './boogie/ast.js';
import { assignable, lowerBody, requireDistinct, type Dialect } from './boogie/body.js';
import { newerSyntax, unsupported } from './boogie/cursor.js';
import { requireCount, requireType, within, type Expressions, type Scope } from './boogie/expressions.js';
import type { Table } from './boogie/types.js';
import { trustedToEnd, type Callee, type Signatures } from './callables.js';

export interface Context {
  readonly expressions: Expressions;
  readonly signatures: Signatures;
  readonly callees: Table<Callee>;
  readonly diagnostics: Diagnostics;
}

const EVERYWHERE: Range = { low: SEQUENTIAL, high: Infinity };
const GLOBAL: Scope = { locals: new Map(), globals: true };
const namesOf = (bindings: readonly ast.Binding[]): ast.Name[] => bindings.map(({ name }) => name);
const asOld = (expr: Expr): Expr => ({ kind: 'old', type: expr.type, args: [expr] });

/** Claims that follow a yield, with only `assume`s between, are its formulas. Any other is a hint. */
function addClaims(clauses: readonly Clause[], into: Stmt[]): void {
  const at = into.findLastIndex(({ kind }) => kind !== 'assume');
  const point = into[at];
  if (point?.kind !== 'yield')
    return void into.push(...clauses.map((clause): Stmt => ({ kind: 'hint', clause, span: clause.span })));
  const guarded = (formula: Expr): Expr => ({
    ...into
      .slice(at + 1)
      .reduceRight((rest, stmt) => (stmt.kind === 'assume' ? implies(stmt.formula, rest) : rest), formula),
    span: formula.span,
  });
  into[at] = {
    ...point,
    clauses: [...point.clauses, ...clauses.map((clause) => ({ ...clause, formula: guarded(clause.formula) }))],
  };
}

class Definition {
  /** For `old` outside annotations: the copy of each global that is taken at the start. */
  /** The clauses that have `{:terminates}`. */
  private readonly terminating = new Set<Span>();
  private readonly snapshots = new Map<Variable, Variable>();
  private readonly beforeEntry = (expr: Expr): Expr => {
    for (const global of globalsOf(expr))
      if (!this.snapshots.has(global)) this.snapshots.set(global, localCopy(global, `old_${global.name}`));
    return substitute(expr, renaming(this.snapshots));
  };

  constructor(
    private readonly callee: Callee,
    private readonly context: Context,
  ) {}

  define(): void {
    const { callee } = this;
    if (callee.value.kind === 'procedure') this.procedure(callee.value);
    else this.action(callee.value);
  }

  private scopeOf({ inputs, outputs }: Pick<ast.Signature, 'inputs' | 'outputs'>, old?: Scope['old']): Scope {
    const { value } = this.callee;
    return { ...within(GLOBAL, namesOf([...inputs, ...outputs]), [...value.inputs, ...value.outputs]), old };
  }

  /** In a yielding procedure, one clause for each layer that it lists. */
  private clauses(clause: ast.Clause, scope: Scope): Clause[] {
    const { span, free: trusted } = clause;
    refuseNewer(clause);
    if (flagged(clause, 'yields')) newerSyntax(span, '`invariant {:yields}`');
    const formula = this.context.expressions.typed(clause.formula, BOOL, scope);
    if (this.callee.kind !== 'yielding') return [{ formula, span, trusted, layers: EVERYWHERE }];
    const layers = [...new Set(layersOf(clause))];
    if (layers.length === 0)
      refuse('layer', span, 'in a yielding procedure, this must list its layers', 'add `{:layer n}`');
    if (flagged(clause, 'terminates')) this.terminating.add(span);
    return layers.map((layer) => ({ formula, span, trusted, layers: { low: layer, high: layer } }));
  }

  private contract(old: Scope['old']): { requires: Clause[]; ensures: Clause[] } {
    const { declaration } = this.callee;
    const [entry, exit] = [this.scopeOf({ ...declaration, outputs: [] }), this.scopeOf(declaration, old)];
    return {
      requires: declaration.requires.flatMap((clause) => this.clauses(clause, entry)),
      ensures: declaration.ensures.flatMap((clause) => this.clauses(clause, exit)),
    };
  }

  private procedure(procedure: Draft<Procedure>): void {
    const { declaration, kind } = this.callee;
    const { span } = declaration;
    const everyLayer = [{ low: 0, high: procedure.layer }];
    Object.assign(procedure, this.contract(asOld));
    procedure.body = this.body(kind === 'yielding' ? asOld : this.beforeEntry, (scope) => ({
      assert: (clause, into) => addClaims(this.clauses(clause, { ...scope, old: asOld }), into),
      yield: (at, into) =>
        void into.push({
          kind: kind === 'yielding' ? 'yield' : noYield(at),
          layers: everyLayer,
          clauses: [],
          span: at,
        }),
    }));
    if (procedure.body) procedure.body = this.withSnapshots(this.withMeasures(procedure.body));
    if (!flagged(declaration, 'yield_assert')) return;
    procedure.ensures = [...procedure.ensures, ...procedure.requires];
    procedure.body ??= [{ kind: 'yield', layers: everyLayer, clauses: procedure.requires, span }];
  }

  private action(action: Draft<Action>): void {
    const { name, span, ghost } = action;
    const { requires, ensures } = this.contract(this.beforeEntry);
    const claim = ({ formula, trusted, span: at }: Clause): Stmt => ({
      kind: trusted ? 'assume' : 'assert',
      formula,
      span: at,
    });
    const body = this.body(this.beforeEntry, (scope) => ({
      assert: (clause, into) => void into.push(...this.clauses(clause, scope).map(claim)),
      yield: noYield,
    }))!;
    const statements = allStatements(body);
    const loop = statements.find(({ kind }) => kind === 'while');
    if (loop && ghost)
      unsupported(loop.span, 'a loop in an `{:inline}` procedure', 'drop `{:inline}`, and give it a contract');
    if (loop) refuse('type', loop.span, `the action \`${name}\` cannot have a loop`);
    if (!ghost && requires.length + ensures.length > 0)
      refuse('type', span, 'an action has no `requires` or `ensures`', 'its first asserts are its gate');
    const late = statements.find(
      (stmt, index) => stmt.kind === 'assert' && index > 0 && statements[index - 1].kind !== 'assert',
    );
    if (late && !ghost) refuse('type', late.span, "an action's asserts come before its other statements");
    // Boogie drops the `free` clauses of a procedure that it expands.
    const [before, after] = [requires, ensures].map((clauses) => clauses.filter(({ trusted }) => !trusted).map(claim));
    action.body = this.withSnapshots([...before, ...withoutReturns(body, name), ...after]);
  }

  private body(old: Scope['old'], dialect: (scope: Scope) => Omit<Dialect, 'call'>): Stmt[] | undefined {
    const { implementation, value, kind } = this.callee;
    const { expressions, signatures, diagnostics } = this.context;
    if (!implementation) return undefined;
    const { inputs, outputs, body, span } = implementation;
    for (const side of ['inputs', 'outputs'] as const) {
      requireCount(implementation[side].length, value[side].length, span, `\`${value.name}\` has`, side.slice(0, -1));
      implementation[side].forEach((formal, index) =>
        requireType(
          ref(signatures.variable({ ...formal, attributes: [] }, 'local', EVERYWHERE)),
          value[side][index].type,
          formal.span,
        ),
      );
    }
    value.locals = signatures.locals(body.locals, 'local', kind === 'yielding');
    const variables = [...value.inputs, ...value.outputs, ...value.locals];
    const scope = { ...within(GLOBAL, namesOf([...inputs, ...outputs, ...body.locals]), variables), old };
    const call: Dialect['call'] = (stmt, into) => {
      const [first, ...others] = stmt.calls.map((one) => this.call(one, stmt.kind, scope));
      requireDistinct(
        [first, ...others].flatMap(({ results }) => results as Variable[]),
        stmt.span,
      );
      into.push(
        stmt.kind === 'par'
          ? { kind: 'par', arms: [first, ...others], span: stmt.span }
          : { kind: stmt.kind, call: first, span: stmt.span },
      );
    };
    return lowerBody(body, expressions, scope, { ...dialect(scope), call }, diagnostics);
  }

  private withMeasures(body: readonly Stmt[]): readonly Stmt[] {
    if (this.terminating.size === 0) return body;
    return body.map((outer) => {
      const stmt = mapBodies(outer, (inner) => this.withMeasures(inner));
      if (stmt.kind !== 'while') return stmt;
      const marked = stmt.invariants.filter(({ span }) => this.terminating.has(span));
      return { ...stmt, measures: marked.map(({ layers, span }) => trustedToEnd(layers, span)) };
    });
  }

  private withSnapshots(body: readonly Stmt[]): readonly Stmt[] {
    const { value } = this.callee;
    if (this.snapshots.size === 0) return body;
    value.locals = [...value.locals, ...this.snapshots.values()];
    const [targets, values] = [this.snapshots.values(), this.snapshots.keys()].map((side) => [...side].map(ref));
    return [{ kind: 'assign', targets, values, span: value.span }, ...body];
  }

  private call(call: ast.Call, manner: 'call' | 'async' | 'par', scope: Scope): Call {
    const { expressions, callees } = this.context;
    const { span } = call;
    refuseNewer(call);
    const { kind, value: callee } = callees.find(call.callee);
    const caller = this.callee.kind;
    if (caller === 'action' && manner === 'async') unsupported(span, 'pending asyncs');
    if (caller === 'action') refuse('type', span, 'an action cannot call anything');
    if (kind === 'action')
      refuse('type', span, `the action \`${callee.name}\` cannot be called`, 'call a procedure that refines it');
    if (kind === 'yielding' && caller !== 'yielding')
      refuse('type', span, `only a yielding procedure can call \`${callee.name}\``);
    if (kind !== 'yielding' && manner !== 'call')
      refuse('type', span, `\`${callee.name}\` does not yield, so it cannot be a thread`);
    if (manner === 'async' && callee.outputs.length > 0) refuse('type', span, 'an `async call` has no results');
    const args = expressions.arguments(
      call.args,
      callee.inputs.map(({ type }) => type),
      call.callee,
      scope,
    );
    requireCount(call.results.length, callee.outputs.length, span, `\`${callee.name}\` returns`, 'result');
    const results = call.results.map((name, index) =>
      rootOf(requireType(assignable(name, expressions, scope), callee.outputs[index].type, name.span)),
    );
    const global = results.find((result) => isGlobal(result) && result.linear);
    if (global) refuse('linear', span, `a call cannot write its result to the linear global \`${global.name}\``);
    return { callee, args, results, span };
  }
}

function noYield(span: Span): never {
  return refuse('type', span, 'only a procedure with `{:yields}` can yield');
}

export function define(callee: Callee, context: Context): void {
  new Definition(callee, context).define();
}
