// What the names in a tactic mean: labels, procedures, variables, formulas and code.
import { exitsOf } from '../core/exits.js';
import { flatten } from '../core/flatten.js';
import { footprintOf, touched } from '../core/footprint.js';
import type { Loop, Procedure, Stmt, Variable } from '../core/program.js';
import { outerStatements } from '../core/walk.js';
import { bodyContext } from '../front/lam/elaborate/context.js';
import { Namespace, Refusal, refuse, type Declarations, type Place, type Value } from '../front/lam/elaborate/scope.js';
import { statementsOf } from '../front/lam/elaborate/statements.js';
import type * as ast from '../front/lam/syntax/ast.js';
import type { Label } from '../front/lam/syntax/script-ast.js';
import { actionOf, isAction, ownerOf, siteAt, type ActionStmt, type Site } from '../rules/scripts/index.js';
import { Diagnostics } from '../source/diagnostic.js';
import { didYouMean } from '../source/words.js';
import type { Proof } from './proof.js';

/** A label as a script has to spell it. A name can only end in primes, so `Read'_true` is written `Read_true'`. */
export function spelt(label: string): string {
  return label.replaceAll("'", '') + label.replace(/[^']/g, '');
}

export function statementsIn({ state }: Proof): Stmt[] {
  return [...state.contents.code.values()].flatMap(({ body }) => outerStatements(body));
}

/** A procedure that inlining has removed is still a known name, with nothing left to do to it. */
export function proceduresNamed({ state }: Proof, names: readonly ast.Name[]): Procedure[] {
  const { code, source } = state.contents;
  const known = [...new Set([...code.keys(), ...source.procedures])];
  const find = ({ text, span }: ast.Name): Procedure =>
    known.find(({ name }) => name === text) ??
    refuse(
      'name',
      span,
      `unknown procedure \`${text}\``,
      didYouMean(
        text,
        known.map(({ name }) => name),
      ),
    );
  return names.length === 0
    ? [...code.keys()]
    : [...new Set(names.map(find))].filter((procedure) => code.has(procedure));
}

/** Every statement that answers to the label. The name of a procedure stands for its body. */
export function statementsAt(proof: Proof, { within, name }: Label): Stmt[] {
  const { code } = proof.state.contents;
  const among = (candidates: readonly Stmt[], { text, span }: ast.Name, preferProcedure: boolean): Stmt[] => {
    const labelled = candidates.filter(({ labels }) => labels?.some((label) => spelt(label) === spelt(text)));
    const body = [...code]
      .find(([procedure]) => procedure.name === text)?.[1]
      .body.filter((stmt) => candidates.includes(stmt));
    if (body?.length && (preferProcedure || labelled.length === 0)) return body;
    if (labelled.length > 0) return labelled;
    const known = [...new Set(candidates.flatMap(({ labels }) => labels?.map(spelt) ?? []))];
    const procedures = [...code.keys()].map((procedure) => procedure.name);
    const parts = [`${text}_begin`, `${text}_commit`].filter((label) => known.includes(label));
    return refuse(
      'name',
      span,
      `nothing is labelled \`${text}\``,
      parts.length > 0
        ? `its steps are ${parts.join(', ')}`
        : (didYouMean(text, [...known, ...procedures]) ?? `the labels are ${known.slice(0, 30).join(', ')}`),
    );
  };
  const all = statementsIn(proof);
  return among(within ? outerStatements(among(all, within, true)) : all, name, false);
}

/** The actions that the labels name, and those inside the loops and branches that they name. */
export function sitesAt(proof: Proof, labels: readonly Label[]): Site[] {
  const actions = labels.flatMap((label) => {
    const found = outerStatements(statementsAt(proof, label)).filter(isAction);
    return found.length > 0
      ? found
      : refuse(
          'step',
          label.name.span,
          `\`${label.name.text}\` is not an action`,
          'if it is a call, `inline` it first',
        );
  });
  return [...new Set(actions)].map((action) => siteAt(proof.state.contents, action));
}

export function loopsAt(proof: Proof, label: Label): Loop[] {
  const loops = statementsAt(proof, label).filter((stmt) => stmt.kind === 'while');
  return loops.length > 0 ? loops : refuse('step', label.name.span, `\`${label.name.text}\` is not a loop`);
}

/** The scope of a formula about the globals, or about the place `at` of a procedure. */
export function placeFor(proof: Proof, at?: Stmt | Procedure, diagnostics = new Diagnostics()): Place {
  const { contents } = proof.state;
  const base = proof.declarations;
  const values = new Namespace<Value>(base.values);
  const define = (name: string, variable: Variable): void =>
    values.define(name, { kind: 'variable', variable, readOnly: variable.scope === 'input' });
  for (const global of contents.used) define(global.name, global);
  if (at?.kind === 'procedure') for (const variable of [...at.inputs, ...at.outputs]) define(variable.name, variable);
  else if (at) {
    const procedure = ownerOf(contents, at);
    const variables = [...procedure.inputs, ...procedure.outputs, ...contents.code.get(procedure)!.locals];
    // An inlined copy of a statement still knows its variables by the names that they had.
    const used = touched(footprintOf([at])).filter((variable) => variables.includes(variable));
    for (const variable of variables) define(variable.name, variable);
    for (const variable of used)
      if (variable.formerName && !used.some(({ name }) => name === variable.formerName))
        define(variable.formerName, variable);
  }
  const declarations: Declarations = {
    arrays: new Map(),
    records: proof.declarations.records,
    diagnostics,
    values,
    callees: base.callees,
    buffers: base.buffers,
    type: (...args) => base.type(...args),
    domain: (...args) => base.domain(...args),
    complete: () => {},
    callTable: () => undefined,
  };
  return { declarations, values };
}

export function variableNamed({ values }: Place, name: ast.Name): Variable {
  const value = values.lookup(name, 'variable');
  return value.kind === 'variable' ? value.variable : refuse('type', name.span, `\`${name.text}\` is not a variable`);
}

/** Code for the place of `at`, as an action. It may jump where the action there does. */
export function codeFor(
  proof: Proof,
  at: Stmt | Procedure,
  block: ast.Block,
  extra: readonly Variable[] = [],
): ActionStmt {
  const diagnostics = new Diagnostics();
  const { declarations, values } = placeFor(proof, at, diagnostics);
  for (const variable of extra) values.define(variable.name, { kind: 'variable', variable });
  const jumps = (at.kind === 'atomic' ? exitsOf([at]) : []).flatMap((jump) =>
    jump.kind === 'return' ? [] : [{ target: jump.target, loop: true }],
  );
  const context = { ...bodyContext(declarations, new Namespace(values), 'atomic', 1), jumps };
  const { body, locals } = flatten(statementsOf(block, context));
  if (diagnostics.any) throw new Refusal(diagnostics.all[0]);
  return actionOf(body, { span: block.span, labels: at.kind === 'procedure' ? [`${at.name}_1`] : at.labels }, [
    ...context.locals,
    ...locals,
  ]);
}
