// Annotates a layer with uninterpreted predicates: one at each yield and loop, and one as an invariant.
import { isYielding, Layer } from '../../rules/layers/layer.js';
import { apply, equal, generated, nobody, ref } from '../../core/build.js';
import { readsOf } from '../../core/footprint.js';
import { liveBefore } from '../../core/liveness.js';
import { SELF } from '../../core/program.js';
import type { Clause, Draft, Expr, Func, Procedure, Program, Stmt, Variable } from '../../core/program.js';
import { project } from '../../core/project.js';
import { BOOL, INT, THREAD, type Type } from '../../core/types.js';
import { clausesOf, mapBodies } from '../../core/walk.js';
import type { Span } from '../../source/source.js';

export interface Unknown {
  readonly func: Func;
  /** Integers and truth values, over the program's own variables. */
  readonly parameters: readonly Expr[];
  /** The head of a yielding loop counts as a yield. */
  readonly kind: 'invariant' | 'yield' | 'loop';
  readonly site?: Span;
}

export interface Problem {
  readonly layer: Layer;
  readonly unknowns: ReadonlyMap<Func, Unknown>;
}

export function isScalar({ type }: { readonly type: Type }): boolean {
  return type === INT || type === BOOL || type === THREAD;
}

/** A predicate sees only which threads are equal, so no solution can put them in order. */
function parametersFor(values: readonly Expr[], hasSelf: boolean): Expr[] {
  const threads = values.filter(({ type }) => type === THREAD);
  const fixed = hasSelf ? [ref(SELF), nobody] : [nobody];
  return [
    ...values.filter(({ type }) => type === INT || type === BOOL),
    ...threads.flatMap((thread, index) => [...fixed, ...threads.slice(0, index)].map((other) => equal(thread, other))),
  ];
}

/** The locals that the code or an annotation can still read, at each yield and loop. */
function liveAtSites({ body, inputs, outputs, ensures }: Procedure): Map<Stmt, ReadonlySet<Variable>> {
  const origins = new Map<Stmt, Stmt>();
  const standIn = (stmt: Stmt): Stmt => {
    const { span } = stmt;
    const reads = clausesOf(stmt).map(({ formula }): Stmt => ({ kind: 'assume', formula, span }));
    const made: Stmt =
      stmt.kind === 'yield' || stmt.kind === 'hint'
        ? { kind: 'atomic', locals: [], body: reads, span }
        : mapBodies(stmt, (inner) => [...reads, ...inner.map(standIn)]);
    origins.set(made, stmt);
    return made;
  };
  const live = new Map<Stmt, ReadonlySet<Variable>>();
  const atEnd = new Set([...outputs, ...ensures.flatMap(({ formula }) => [...readsOf(formula)])]);
  // A specification reads the inputs, wherever the procedure commits.
  liveBefore((body ?? []).map(standIn), atEnd, (stmt, variables) =>
    live.set(origins.get(stmt)!, new Set([...inputs, ...variables])),
  );
  return live;
}

export function withUnknowns(whole: Program, number: number): Problem {
  const program = project(whole, number, true);
  const unknowns = new Map<Func, Unknown>();
  const constants = program.functions.filter(
    ({ inputs, body, result }) => !body && !inputs.length && result !== THREAD,
  );
  const shared = [...constants.map((func) => apply(func)), ...program.globals.filter(isNamed).map(ref)];

  const claim = (kind: Unknown['kind'], locals: readonly Variable[], site?: Span): Clause[] => {
    const parameters = parametersFor([...shared, ...locals.map(ref)], site !== undefined);
    if (!parameters.some((parameter) => readsOf(parameter).size > 0)) return [];
    const inputs = parameters.map(({ type }) => generated('p', type, 'bound'));
    const func: Func = { name: `unknown${unknowns.size}`, inputs, result: BOOL };
    unknowns.set(func, { func, parameters, kind, site });
    const span = site ?? program.span;
    return [{ formula: { ...apply(func, parameters), span }, layers: { low: number, high: number }, span }];
  };

  const invariants = [...program.invariants, ...claim('invariant', [])];
  // The projection's procedures are copies that its calls refer to, so they are changed in place.
  for (const procedure of program.procedures as readonly Draft<Procedure>[]) {
    const live = liveAtSites(procedure);
    const own = [...procedure.inputs, ...procedure.outputs, ...procedure.locals].filter(isNamed);
    const annotate = (stmt: Stmt): Stmt => {
      if (stmt.kind === 'atomic' || stmt.kind === 'ghost') return stmt;
      if (stmt.kind !== 'yield' && stmt.kind !== 'while') return mapBodies(stmt, (body) => body.map(annotate));
      const locals = own.filter((variable) => live.get(stmt)?.has(variable));
      const added = claim(stmt.kind === 'yield' || isYielding(stmt) ? 'yield' : 'loop', locals, stmt.span);
      return stmt.kind === 'yield'
        ? { ...stmt, clauses: [...stmt.clauses, ...added] }
        : { ...stmt, invariants: [...stmt.invariants, ...added], body: stmt.body.map(annotate) };
    };
    procedure.body = procedure.body?.map(annotate);
  }
  return { layer: new Layer({ ...program, invariants }, number), unknowns };
}

function isNamed(variable: Variable): boolean {
  return !variable.generated;
}
