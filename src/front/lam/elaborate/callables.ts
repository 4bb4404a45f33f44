// Actions and procedures: signatures first, so that bodies can name them in any order.
import { localCopy } from '../../../core/flatten.js';
import type { Action, Draft, Procedure, Variable } from '../../../core/program.js';
import { INT, typeName } from '../../../core/types.js';
import { allStatements, callsOf } from '../../../core/walk.js';
import { count } from '../../../source/words.js';
import type * as ast from '../syntax/ast.js';
import { bodyContext, clauses, declareVariables } from './context.js';
import { attempt, Namespace, rangeOf, Refusal, refuse, singleLayer, type Declarations, type Value } from './scope.js';
import { statementsOf } from './statements.js';

interface Parameters {
  readonly inputs: Variable[];
  readonly outputs: Variable[];
  /** The scope of `requires`, and that of everything else. */
  readonly atEntry: Namespace<Value>;
  readonly values: Namespace<Value>;
}

function parameters(decl: ast.ActionDecl | ast.ProcDecl, declarations: Declarations): Parameters {
  const [atEntry, values] = [new Namespace(declarations.values), new Namespace(declarations.values)];
  const inputs = declareVariables(decl.inputs, 'input', decl.kind === 'proc', { declarations, values });
  const outputs = declareVariables(decl.outputs, 'output', decl.kind === 'proc', { declarations, values });
  if (inputs.includes(undefined) || outputs.includes(undefined)) throw new Refusal();
  for (const variable of inputs) atEntry.define(variable!.name, { kind: 'variable', variable: variable! });
  return { inputs: inputs as Variable[], outputs: outputs as Variable[], atEntry, values };
}

/** A declaration whose body is still to be elaborated. */
export interface Pending<Declared> {
  readonly declared: Declared;
  /** Set for an inline procedure. */
  readonly inline?: ast.ProcDecl;
  readonly complete: () => void;
}

export function declareAction(decl: ast.ActionDecl & ast.Decl, declarations: Declarations): Pending<Action> {
  const { inputs, outputs, values } = parameters(decl, declarations);
  const ghost = decl.modifier === 'ghost';
  if (ghost && decl.layers) singleLayer(decl.layers, 'a ghost action');
  const action: Draft<Action> = {
    kind: 'action',
    name: decl.name.text,
    inputs,
    outputs,
    locals: [],
    body: [],
    mover: decl.modifier === 'ghost' ? undefined : decl.modifier,
    ghost,
    layers: decl.layers && rangeOf(decl.layers),
    span: decl.span,
  };
  const complete = (): void => {
    const context = { ...bodyContext(declarations, values, 'action', 0), outputs };
    action.body = statementsOf(decl.body, context);
    action.locals = context.locals;
  };
  return { declared: action, complete };
}

function checkModifiers(decl: ast.ProcDecl, layer: number): void {
  const { modifier, name, body, refines, head } = decl;
  const mover = modifier === 'left' || modifier === 'right' || modifier === 'both';
  if (refines && (mover || modifier === 'inline')) {
    const kind = mover ? 'a mover' : 'an inline';
    refuse('layer', refines.span, `${kind} procedure refines nothing: its effects belong to its caller's fragment`);
  }
  const summary = decl.modifies[0]?.span ?? decl.measures[0]?.span;
  if (summary && !mover)
    refuse('type', summary, '`modifies` and `decreases` belong to mover procedures', 'remove the clause');
  if (name.text === 'main' && (mover || modifier === 'inline'))
    refuse('type', head, `\`main\` cannot be \`${modifier}\``);
  if (layer > 0 && !body)
    refuse('layer', head, `\`${name.text}\` has no body`, 'only a procedure of layer 0 has none: it is its action');
  if (layer > 0) return;
  if (body || !refines || modifier || decl.requires.length + decl.ensures.length > 0) {
    refuse(
      'layer',
      head,
      'a procedure of layer 0 is its action, and nothing else',
      `write \`proc ${name.text}@0(...) refines ACTION;\``,
    );
  }
}

function checkSignature(procedure: Procedure, spec: Action, at: ast.Name): void {
  const describe = (variable: Variable): string => {
    const { linear } = variable;
    const domain = linear?.domain.name ? `(${linear.domain.name})` : '';
    return `${linear ? `${linear.mode}${domain} ` : ''}${typeName(variable.type)}`;
  };
  for (const side of ['inputs', 'outputs'] as const) {
    const [own, wanted] = [procedure[side], spec[side]];
    const noun = side.slice(0, -1);
    if (own.length !== wanted.length) {
      refuse(
        'type',
        at.span,
        `\`${procedure.name}\` has ${count(own.length, noun)}, but \`${spec.name}\` has ${wanted.length}`,
      );
    }
    own.forEach((variable, index) => {
      const other = wanted[index];
      const alike = (['mode', 'domain', 'collector'] as const).every(
        (key) => variable.linear?.[key] === other.linear?.[key],
      );
      if (variable.type === other.type && alike) return;
      const message = `\`${variable.name}\` is ${describe(variable)}, but \`${spec.name}\` has ${describe(other)} in its place`;
      refuse(
        variable.type === other.type ? 'linear' : 'type',
        variable.span!,
        message,
        'a procedure has the signature of its action',
      );
    });
  }
}

export function declareProcedure(decl: ast.ProcDecl & ast.Decl, declarations: Declarations): Pending<Procedure> {
  const { diagnostics } = declarations;
  const { inputs, outputs, atEntry, values } = parameters(decl, declarations);
  const layer = decl.layers ? singleLayer(decl.layers, 'a procedure') : 1;
  checkModifiers(decl, layer);
  const { modifier, name, head } = decl;
  const unlayered = (variable: Variable): Variable => ({
    ...localCopy(variable),
    scope: variable.scope,
    linear: variable.linear,
  });
  const shared = { name: name.text, locals: [], span: head };
  const procedure: Draft<Procedure> = {
    ...shared,
    kind: 'procedure',
    layer,
    end: decl.span.file.span(decl.span.end - 1, decl.span.end),
    inputs,
    outputs,
    exported: modifier === 'export',
    main: name.text === 'main',
    mover: modifier === 'export' || modifier === 'inline' ? undefined : modifier,
    spec: {
      ...shared,
      kind: 'action',
      inputs: inputs.map(unlayered),
      outputs: outputs.map(unlayered),
      body: [],
      implicit: true,
    },
    requires: [],
    ensures: [],
    measures: [],
    modifies: [],
  };
  const linkSpec = (refines: ast.Name): void => {
    const spec = declarations.callees.lookup(refines, 'action');
    if (spec.kind !== 'action' || spec.ghost)
      refuse(
        'type',
        refines.span,
        `\`${refines.text}\` is ${spec.kind === 'action' ? 'a ghost action, which no program runs' : 'a procedure'}; only an ordinary action can be refined`,
      );
    procedure.spec = spec;
    checkSignature(procedure, spec, refines);
  };
  const modified = (global: ast.Name): Variable => {
    const value = declarations.values.lookup(global, 'global');
    return value.kind === 'variable'
      ? value.variable
      : refuse('type', global.span, `\`${global.text}\` is not a global variable`);
  };
  const complete = (): void => {
    if (decl.refines) attempt(diagnostics, () => linkSpec(decl.refines!));
    procedure.requires = clauses(decl.requires, layer, { declarations, values: atEntry });
    procedure.measures = clauses(decl.measures, layer, { declarations, values: atEntry }, INT);
    procedure.ensures = clauses(decl.ensures, layer, { declarations, values, old: true });
    procedure.modifies = decl.modifies.flatMap((global) => attempt(diagnostics, () => modified(global)) ?? []);
    const context = {
      ...bodyContext(declarations, values, 'procedure', layer),
      outputs,
      inlining: modifier === 'inline' ? [decl] : [],
    };
    procedure.body = decl.body && statementsOf(decl.body, context);
    procedure.locals = context.locals;
  };
  return { declared: procedure, inline: modifier === 'inline' ? decl : undefined, complete };
}

export function refuseRecursiveActions(actions: readonly Action[]): void {
  const finished = new Set<Action>();
  const visit = (action: Action, path: readonly Action[]): void => {
    if (finished.has(action)) return;
    for (const { callee, span } of allStatements(action.body).flatMap(callsOf)) {
      if (path.includes(callee as Action))
        refuse('type', span, `the action \`${callee.name}\` calls itself`, 'use a mover procedure');
      visit(callee as Action, [...path, callee as Action]);
    }
    finished.add(action);
  };
  for (const action of actions) visit(action, [action]);
}
