// The tactics that strengthen an invariant or a gate, or give an action more behaviours.
import { conjunctsOf, generated, ref, rootOf } from '../core/build.js';
import { footprintOf } from '../core/footprint.js';
import type { Expr, Location, Stmt, Variable } from '../core/program.js';
import { renaming, substitute } from '../core/substitute.js';
import { BOOL } from '../core/types.js';
import { allStatements, assignedBy, mapBodies } from '../core/walk.js';
import { check } from '../front/lam/elaborate/expressions.js';
import { refuse } from '../front/lam/elaborate/scope.js';
import type { TacticOf } from '../front/lam/syntax/script-ast.js';
import { versionedBy } from '../lower/transactions/workspace.js';
import * as kernel from '../rules/scripts/index.js';
import type { ActionStmt, ProofState, Site } from '../rules/scripts/index.js';
import { codeFor, placeFor, sitesAt, statementsAt, variableNamed } from './lookup.js';
import type { Proof } from './proof.js';

export function rewrite(
  { state }: Proof,
  sites: readonly Site[],
  change: (site: Site) => ActionStmt,
): Promise<ProofState> {
  return kernel.simulate(
    state,
    new Map(
      sites.map((site): [ActionStmt, ActionStmt] => [site.action, change(site)]).filter(([old, next]) => old !== next),
    ),
  );
}

export function invariant(proof: Proof, { formula, span }: TacticOf<'invariant'>): Promise<ProofState> {
  return kernel.addInvariant(proof.state, { formula: check(formula, BOOL, placeFor(proof)), span });
}

export function assertAt(proof: Proof, { formula, labels, span }: TacticOf<'assert'>): Promise<ProofState> {
  let { state } = proof;
  const actions = [...new Set(labels.flatMap((label) => statementsAt(proof, label)))].map((stmt) => {
    if (kernel.isAction(stmt)) return stmt;
    // Before a loop, a branch or a call, the assert is an action of its own.
    const earlier = kernel.sitesIn(state.contents);
    state = kernel.insertSkip(state, stmt);
    return [...kernel.sitesIn(state.contents).values()].find(({ action }) => !earlier.has(action))!.action;
  });
  const now = { ...proof, state };
  return rewrite(
    now,
    actions.map((action) => kernel.siteAt(state.contents, action)),
    ({ action }) => {
      const asserts = conjunctsOf(check(formula, BOOL, placeFor(now, action))).map((part): Stmt => ({
        kind: 'assert',
        formula: part,
        span: part.span ?? span,
      }));
      return { ...action, body: [...asserts, ...action.body] };
    },
  );
}

/** The action, reading an arbitrary value for the variable. Its asserts and its writes still concern the real one. */
export function readingArbitrary(action: ActionStmt, variable: Variable): ActionStmt {
  const { span } = action;
  const standIn = generated(`any_${variable.name}`, variable.type);
  const read = (expr: Expr): Expr => substitute(expr, renaming([[variable, standIn]]));
  const place = (location: Location): Location =>
    location.kind === 'variable'
      ? location
      : { ...location, args: [place(location.args[0]), ...location.args.slice(1).map(read)] };
  const isPlainRead = (expr: Expr): boolean =>
    ['variable', 'field'].includes(expr.kind) || (expr.kind === 'operation' && expr.operator === 'select')
      ? expr.kind === 'variable'
        ? expr.variable === variable
        : isPlainRead(expr.args[0])
      : false;
  const statement = (stmt: Stmt): Stmt[] => {
    switch (stmt.kind) {
      case 'assign': {
        const [target] = stmt.targets;
        if (stmt.targets.length === 1 && target.kind === 'variable' && isPlainRead(stmt.values[0]))
          return [{ kind: 'havoc', variables: [target.variable], span: stmt.span }];
        return [{ ...stmt, targets: stmt.targets.map(place), values: stmt.values.map(read) }];
      }
      case 'cas': {
        const { result, location, expected, value } = stmt;
        if (rootOf(location) !== variable)
          return [{ ...stmt, location: place(location), expected: read(expected), value: read(value) }];
        const outcome = generated('swapped', BOOL);
        locals.push(outcome);
        const swap: Stmt = { kind: 'assign', targets: [place(location)], values: [read(value)], span };
        return [
          {
            kind: 'assign',
            targets: [ref(outcome)],
            values: [{ kind: 'operation', operator: 'eq', type: BOOL, args: [read(location), read(expected)] }],
            span,
          },
          { kind: 'if', condition: ref(outcome), then: [swap], else: [], span },
          { kind: 'assign', targets: [ref(result)], values: [ref(outcome)], span },
        ];
      }
      case 'assume':
        return [{ ...stmt, formula: read(stmt.formula) }];
      case 'if':
        return [
          {
            ...stmt,
            condition: stmt.condition && read(stmt.condition),
            then: sequence(stmt.then),
            else: sequence(stmt.else),
          },
        ];
      default:
        return [mapBodies(stmt, sequence)];
    }
  };
  const locals: Variable[] = [];
  const readsLater = (stmt: Stmt): boolean =>
    all
      .slice(all.indexOf(stmt) + 1)
      .some((later) => later.kind !== 'assert' && footprintOf([later]).reads.has(variable));
  const all = allStatements(action.body);
  // After the action's own write, a read must be able to see the new value.
  const sequence = (body: readonly Stmt[]): Stmt[] =>
    body.flatMap((stmt) => [
      ...statement(stmt),
      ...(assignedBy(stmt).includes(variable) && readsLater(stmt)
        ? [{ kind: 'havoc' as const, variables: [standIn], span }]
        : []),
    ]);
  const body = sequence(action.body);
  return {
    ...action,
    body,
    locals: [...action.locals, ...locals, ...(footprintOf(body).reads.has(standIn) ? [standIn] : [])],
  };
}

/** A transaction reads a global together with its version numbers, and a read of those would not move either. */
export function withVersions(global: Variable, among: Iterable<Variable>): Variable[] {
  return [global, ...[...among].filter((other) => versionedBy(other) === global)];
}

export function abstractAccess(
  proof: Proof,
  { kind, variables, labels }: TacticOf<'abstractRead' | 'abstractWrite'>,
): Promise<ProofState> {
  const unread = new Set(kind === 'abstractRead' ? variables : []);
  const change = ({ action }: Site): ActionStmt =>
    variables.reduce((current, name) => {
      const variable = variableNamed(placeFor(proof, action), name);
      if (kind === 'abstractWrite')
        return {
          ...current,
          body: kernel.atEnd(current.body, [{ kind: 'havoc', variables: [variable], span: name.span }]),
        };
      if (!footprintOf([current]).reads.has(variable)) return current;
      unread.delete(name);
      return withVersions(variable, footprintOf([current]).reads).reduce(readingArbitrary, current);
    }, action);
  const changes = new Map(sitesAt(proof, labels).map((site) => [site, change(site)]));
  for (const { text, span } of unread) {
    const read = [...new Set([...changes.keys()].flatMap(({ step }) => step.reads.map(({ name }) => name)))];
    refuse(
      'step',
      span,
      `${labels.map(({ name }) => name.text).join(', ')} does not read \`${text}\``,
      read.length > 0 ? `it reads ${read.join(', ')}` : undefined,
    );
  }
  return rewrite(proof, [...changes.keys()], (site) => changes.get(site)!);
}

export function abstractTo(proof: Proof, { label, body }: TacticOf<'abstract'>): Promise<ProofState> {
  const compound = statementsAt(proof, label).find((stmt) => !kernel.isAction(stmt));
  if (compound)
    refuse(
      'step',
      label.name.span,
      `\`${label.name.text}\` is not one action`,
      compound.kind === 'while' ? 'a loop is replaced with `reduce loop`' : 'reduce it first',
    );
  return rewrite(proof, sitesAt(proof, [label]), ({ action }) => codeFor(proof, action, body));
}

export function split(proof: Proof, { label, formula }: TacticOf<'split'>): ProofState {
  // Later places first: splitting copies what follows an action, and leaves what precedes it.
  return sitesAt(proof, [label]).reduceRight(
    (state, { action }) => kernel.splitAction(state, action, check(formula, BOOL, placeFor(proof, action))),
    proof.state,
  );
}
