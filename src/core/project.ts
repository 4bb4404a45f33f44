// Extracts the program of one layer from a layered program.
import { and, quantified, ref, rootOf } from './build.js';
import { localCopy } from './flatten.js';
import { globalsOf, readsOf } from './footprint.js';
import {
  covers,
  entryPoints,
  NOBODY,
  SEQUENTIAL,
  topLayer,
  type Action,
  type Call,
  type Clause,
  type Draft,
  type Expr,
  type Fact,
  type Func,
  type Procedure,
  type Program,
  type Stmt,
  type Variable,
} from './program.js';
import { pairUp, substitute } from './substitute.js';
import { memoize } from './types.js';
import { allStatements, callsOf, isGhostCall, mapBodies, outerStatements, someExpr } from './walk.js';

/**
 * With `proof`, the result keeps the ghost code and the annotations of the layer. Without, it is the concurrent program
 * alone, with bare yields. Either way, a procedure of a lower layer has become its action.
 */
export function project(program: Program, layer: number, proof: boolean): Program {
  if (layer === SEQUENTIAL) {
    const procedures = program.procedures.filter((procedure) => procedure.layer === layer);
    return { ...program, actions: program.actions.filter(({ ghost }) => ghost), procedures };
  }
  const exists = ({ layers }: Variable): boolean => covers(layers, layer) && (proof || layers.low < layer);
  const claimed = (clauses: readonly Clause[]): Clause[] =>
    clauses.filter((clause) => proof && covers(clause.layers, layer));
  const surviving =
    layer > topLayer(program) ? entryPoints(program).map((entry) => asClient(entry, layer)) : program.procedures;
  const projected = new Map(
    surviving.filter((p) => p.layer >= layer).map((p): [Procedure, Draft<Procedure>] => [p, { ...p }]),
  );

  const call = (original: Call): Call => {
    const { callee, args, results } = original;
    const kept = results.map((result) => (result && exists(result) ? result : undefined));
    if (callee.kind === 'action' || callee.ghost) return { ...original, results: kept };
    if (callee.layer < layer) return { ...original, callee: callee.spec, results: kept };
    return {
      ...original,
      callee: projected.get(callee)!,
      args: args.filter((_, index) => exists(callee.inputs[index])),
      results: kept.filter((_, index) => exists(callee.outputs[index])),
    };
  };

  const statements = (body: readonly Stmt[], ghostly: boolean): Stmt[] =>
    body.flatMap((stmt): Stmt[] => {
      switch (stmt.kind) {
        case 'assign': {
          const kept = stmt.targets.map((target) => exists(rootOf(target)));
          if (!kept.includes(false)) return [stmt];
          const [targets, values] = [stmt.targets, stmt.values].map((list) => list.filter((_, index) => kept[index]));
          return targets.length > 0 ? [{ ...stmt, targets, values }] : [];
        }
        case 'havoc':
          return stmt.variables.some(exists) ? [{ ...stmt, variables: stmt.variables.filter(exists) }] : [];
        case 'atomic':
          return [withoutLaterAsserts(stmt, layer)];
        case 'ghost':
        case 'linearize':
          return ghostly ? [stmt] : [];
        case 'hint':
          return claimed([stmt.clause]).map(() => stmt);
        case 'yield':
          return stmt.layers.some((range) => covers(range, layer)) ? [{ ...stmt, clauses: claimed(stmt.clauses) }] : [];
        case 'while':
          return [
            {
              ...stmt,
              invariants: claimed(stmt.invariants),
              measures: claimed(stmt.measures),
              body: statements(stmt.body, ghostly),
            },
          ];
        case 'call':
        case 'async': {
          const kind =
            program.conventions.runsChildrenInPlace && isAtomicBy(stmt.call, layer, proof) ? 'call' : stmt.kind;
          return isGhostCall(stmt) && !ghostly ? [] : [{ ...stmt, kind, call: call(stmt.call) }];
        }
        case 'par':
          return [{ ...stmt, arms: stmt.arms.map(call) }];
        case 'if':
        case 'block':
          return [mapBodies(stmt, (inner) => statements(inner, ghostly))];
        default:
          return [stmt];
      }
    });

  for (const [original, procedure] of projected) {
    const own = original.layer === layer;
    procedure.inputs = original.inputs.filter(exists);
    procedure.outputs = original.outputs.filter(exists);
    procedure.locals = original.locals.filter(exists);
    procedure.body = original.body && statements(original.body, proof && own);
    // What clients promise is part of the program, whichever layer uses the promise.
    const promised = (clause: Clause): boolean => original.exported && [...readsOf(clause.formula)].every(exists);
    procedure.requires = proof ? claimed(original.requires) : original.requires.filter(promised);
    procedure.ensures = claimed(original.ensures);
    procedure.measures = claimed(original.measures);
    procedure.mover = proof && own ? original.mover : undefined;
    procedure.modifies = proof && own ? original.modifies : [];
  }

  const procedures = [...projected.values()];
  const called = new Set(
    procedures.flatMap((p) => outerStatements(p.body ?? []).flatMap(callsOf)).map(({ callee }) => callee),
  );
  const declared = (action: Action): boolean =>
    action.layers !== undefined && covers(action.layers, layer) && (proof || !action.ghost);
  const implicit = program.procedures.map(({ spec }) => spec).filter((spec) => spec.implicit);
  return {
    ...program,
    globals: program.globals.filter(exists),
    init: initialCondition(program.init, exists),
    invariants: claimed(program.invariants),
    relies: claimed(program.relies),
    actions: [...program.actions, ...implicit].filter((action) => called.has(action) || declared(action)),
    procedures,
  };
}

function withoutLaterAsserts(step: Stmt, layer: number): Stmt {
  const isLater = (stmt: Stmt): boolean => stmt.kind === 'assert' && layer < (stmt.from ?? layer);
  if (!allStatements([step]).some(isLater)) return step;
  return mapBodies(step, (body) => body.flatMap((stmt) => (isLater(stmt) ? [] : withoutLaterAsserts(stmt, layer))));
}

/** Whether the callee is a procedure that no longer yields at this layer. */
function isAtomicBy({ callee }: Call, layer: number, proof: boolean): boolean {
  if (callee.kind === 'action') return false;
  return callee.layer < layer || (proof && callee.layer === layer && callee.mover !== undefined);
}

/** Above the top layer, an entry point only runs its action. */
function asClient(entry: Procedure, layer: number): Procedure {
  const { spec, inputs, outputs, span } = entry;
  const call: Call = { callee: spec, args: inputs.map(ref), results: outputs, span };
  return { ...entry, layer, locals: [], body: [{ kind: 'call', call, span }], ensures: [] };
}

const isUninterpreted = memoize((func: Func): boolean => (func.body ? usesUninterpreted(func.body) : func !== NOBODY));

function usesUninterpreted(formula: Expr): boolean {
  return someExpr(formula, (expr) => expr.kind === 'apply' && isUninterpreted(expr.func));
}

/** The initial condition, with the variables that do not exist quantified away. */
export function initialCondition(init: readonly Fact[], exists: (variable: Variable) => boolean): Fact[] {
  const mixed = init.filter((fact) => !globalsOf(fact.formula).every(exists));
  const plain = init.filter((fact) => !mixed.includes(fact));
  // A fact about the missing variables alone can still say something of a constant.
  const restricts = ({ formula, initialises }: Fact): boolean =>
    globalsOf(formula).some(exists) || (!initialises && usesUninterpreted(formula));
  if (!mixed.some(restricts)) return plain;
  const body = and(mixed.map((fact) => fact.formula));
  const missing = globalsOf(body).filter((variable) => !exists(variable));
  const bound = missing.map((variable): Variable => ({ ...localCopy(variable), scope: 'bound' }));
  return [
    ...plain,
    { formula: quantified('exists', bound, substitute(body, pairUp(missing, bound.map(ref)))), span: mixed[0].span },
  ];
}

/** The actions that these bodies call, at any depth of nesting. */
export function actionsCalledBy(bodies: readonly (readonly Stmt[])[]): Set<Action> {
  const callees = (body: readonly Stmt[]): Action[] =>
    allStatements(body)
      .flatMap(callsOf)
      .flatMap(({ callee }) => (callee.kind === 'action' ? [callee] : []));
  const found = new Set(bodies.flatMap(callees));
  for (const action of found) callees(action.body).forEach((callee) => found.add(callee));
  return found;
}
