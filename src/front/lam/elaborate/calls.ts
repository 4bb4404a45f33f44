import { ref, rootOf } from '../../../core/build.js';
import { accessCount } from '../../../core/footprint.js';
import type { Action, Call, Clause, Expr, Location, Procedure, Stmt, Target, Variable } from '../../../core/program.js';
import { typeName } from '../../../core/types.js';
import { allStatements } from '../../../core/walk.js';
import type { Span } from '../../../source/source.js';
import { count } from '../../../source/words.js';
import type * as ast from '../syntax/ast.js';
import {
  annotating,
  clauses,
  makeVariable,
  onlyInProcedures,
  outsideTransactions,
  temporary,
  type Context,
} from './context.js';
import { checkArguments } from './expressions.js';
import { Namespace, refuse, type Callee } from './scope.js';
import { distinctTargets, location, Operands } from './steps.js';

type CallStatement = ast.Stmt & { kind: 'call' | 'async' | 'par' };
type Elaborator = (block: ast.Block, context: Context) => Stmt[];

interface Parameters {
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
}

/** Arguments are read, and results are stored, in steps of their own around the call. */
class CallSite {
  readonly before: Stmt[] = [];
  readonly stores: { readonly target: Location; readonly value: Expr }[] = [];
  readonly targets: Location[] = [];
  private readonly operands: Operands;

  constructor(
    private readonly context: Context,
    private readonly span: Span,
  ) {
    this.operands = new Operands(context, span);
  }

  arguments(syntax: ast.Call, { inputs }: Parameters, ghost: boolean): Expr[] {
    const { context } = this;
    const args = checkArguments(syntax.callee, inputs, syntax.args, syntax.span, context);
    if (context.within !== 'procedure' || ghost) return args;
    return args.map((arg, index) => {
      const formal = inputs[index];
      if (accessCount(arg) === 0 || formal.linear) return arg;
      const forProof = formal.layers.low === context.layer;
      if (forProof)
        outsideTransactions(context, arg.span!, 'a ghost argument that reads a global', 'read it into a local first');
      const copy = ref(temporary(formal.name, arg.type, context, forProof ? context.layer : 0));
      const read: Stmt = {
        kind: 'assign',
        targets: [copy],
        values: [forProof ? arg : this.operands.note(arg)],
        span: arg.span!,
      };
      this.before.push(forProof ? { kind: 'ghost', locals: [], body: [read], span: read.span } : read);
      return copy;
    });
  }

  results(syntax: ast.Call, { outputs }: Parameters): (Variable | undefined)[] {
    if (syntax.results.length === 0) return outputs.map(() => undefined);
    if (syntax.results.length !== outputs.length) {
      refuse(
        'type',
        syntax.span,
        `\`${syntax.callee.text}\` returns ${count(outputs.length, 'value')}, not ${syntax.results.length}`,
      );
    }
    return syntax.results.map((result, index) => {
      const target = location(result, this.context);
      const { type, name, linear } = outputs[index];
      if (target.type !== type)
        refuse('type', result.span, `the result \`${name}\` is ${typeName(type)}, not ${typeName(target.type)}`);
      this.targets.push(this.operands.note(target));
      const root = rootOf(target);
      if (target.kind === 'variable' && root.scope !== 'global') return root;
      const copy = temporary(
        name,
        type,
        this.context,
        root.scope === 'global' ? 0 : root.layers.low,
        root.linear && linear,
      );
      this.stores.push({ target, value: ref(copy) });
      return copy;
    });
  }

  around(statements: readonly Stmt[]): Stmt[] {
    distinctTargets(this.targets);
    this.operands.finish();
    const assigned = new Set(this.targets.filter((target) => target.kind === 'variable').map(rootOf));
    const { stores, span } = this;
    const stale = stores.find(({ target }) => target.kind !== 'variable' && usesAny(target, assigned));
    if (stale)
      refuse(
        'type',
        stale.target.span!,
        'this index is a result of the same call',
        'store the result in a statement of its own',
      );
    const after: Stmt = {
      kind: 'assign',
      targets: stores.map((s) => s.target),
      values: stores.map((s) => s.value),
      span,
    };
    return [...this.before, ...statements, ...(stores.length > 0 ? [after] : [])];
  }
}

function usesAny(expr: Expr, variables: ReadonlySet<Variable>): boolean {
  return (expr.kind === 'variable' && variables.has(expr.variable)) || expr.args.some((arg) => usesAny(arg, variables));
}

function lookupCallee(name: ast.Name, context: Context): Callee {
  if (
    !context.declarations.callees.find(name.text) &&
    ['function', 'generic'].includes(context.values.find(name.text)?.kind ?? '')
  ) {
    refuse('type', name.span, `\`${name.text}\` is a function`, `drop the \`call\`: \`r := ${name.text}(...);\``);
  }
  return context.declarations.callees.lookup(name, 'action or procedure');
}

export function callStatement(syntax: CallStatement, context: Context, elaborate: Elaborator): Stmt[] {
  const { kind, span } = syntax;
  if (kind !== 'call') onlyInProcedures(context, span, `\`${kind}\``);
  const arms = kind === 'par' ? syntax.arms : [syntax.call];
  if (arms.filter((arm) => arm.commit).length > 1) refuse('type', span, 'only one arm can be marked `commit`');
  if (kind === 'async' && (arms[0].results.length > 0 || arms[0].commit)) {
    refuse('type', span, '`async` does not wait, so it has no results and cannot commit');
  }
  const callees = arms.map((arm) => lookupCallee(arm.callee, context));
  callees.forEach((callee, index) => {
    if (callee.kind !== 'action') onlyInProcedures(context, arms[index].span, 'a call of a procedure');
    if (kind !== 'call' && (callee.kind === 'proc' || (callee.kind === 'action' && callee.ghost))) {
      const what = callee.kind === 'proc' ? 'an inline procedure' : 'a ghost action';
      refuse('type', arms[index].span, `${what} cannot run as a thread of its own`, 'use `call`');
    }
  });
  const [first] = callees;
  if (first.kind === 'proc') return expandInline(first, arms[0], context, elaborate);
  const inlined = 'put it before or after the transaction, which can call only an `inline proc`';
  outsideTransactions(context, span, kind === 'call' ? `a call of \`${first.name}\`` : `\`${kind}\``, inlined);
  if (
    first.kind === 'action' &&
    first.ghost &&
    context.within === 'procedure' &&
    arms[0].results.some((r) => !isLocalName(r, context))
  ) {
    // Storing the result is ghost code too.
    const inner: Context = { ...context, within: 'ghost', locals: [] };
    return [{ kind: 'ghost', body: callStatement(syntax, inner, elaborate), locals: inner.locals, span }];
  }
  const site = new CallSite(context, span);
  const calls = arms.map((arm, index): Call => {
    const callee = callees[index] as Action | Procedure;
    const args = site.arguments(arm, callee, callee.kind === 'action' && Boolean(callee.ghost));
    return { callee, args, results: site.results(arm, callee), commit: arm.commit, span: arm.span };
  });
  return site.around([kind === 'par' ? { kind, arms: calls, span } : { kind, call: { ...calls[0], span }, span }]);
}

function isLocalName(syntax: ast.Expr, context: Context): boolean {
  const target = location(syntax, context);
  return target.kind === 'variable' && target.variable.scope !== 'global';
}

/** The body of an inline procedure in the caller's terms. Its `requires` and `ensures` become hints. */
function expandInline(decl: ast.ProcDecl, syntax: ast.Call, context: Context, elaborate: Elaborator): Stmt[] {
  const { declarations } = context;
  const { span } = syntax;
  declarations.expanded?.add(decl);
  if (context.inlining.includes(decl))
    refuse('type', span, `the inline procedure \`${decl.name.text}\` calls itself`, 'drop `inline`');
  if (decl.layers && decl.layers.low !== context.layer) {
    refuse(
      'layer',
      span,
      `\`${decl.name.text}\` is declared for layer ${decl.layers.low}, and called from layer ${context.layer}`,
    );
  }
  const asLocal =
    (scope: 'input' | 'output') =>
    (variable: ast.VariableDecl): Variable => {
      const made = makeVariable(variable, scope, true, declarations);
      return { ...made, scope: 'local', linear: made.linear && { ...made.linear, mode: 'linear' } };
    };
  const formals = { inputs: decl.inputs.map(asLocal('input')), outputs: decl.outputs.map(asLocal('output')) };
  const site = new CallSite(context, span);
  const args = site.arguments(syntax, formals, false);
  const results = site.results(syntax, formals);

  const values = new Namespace(declarations.values);
  const statements: Stmt[] = [];
  const move = (to: Variable, value: Expr): number =>
    statements.push({ kind: 'assign', targets: [ref(to)], values: [value], span });
  const givenBack: [Variable, Variable][] = [];
  formals.inputs.forEach((formal, index) => {
    const [arg, mode] = [args[index], decl.inputs[index].linear?.mode];
    const actual =
      arg.kind === 'variable' && arg.variable.scope !== 'global' && arg.variable.scope !== 'builtin'
        ? arg.variable
        : undefined;
    if (formal.linear && !actual?.linear)
      refuse('linear', arg.span!, `\`${formal.name}\` needs a linear local or parameter as its argument`);
    if (
      formal.linear &&
      args.slice(0, index).some((other, i) => formals.inputs[i].linear && usesAny(other, new Set([actual!])))
    ) {
      refuse('linear', arg.span!, `the permission of \`${actual!.name}\` is passed twice`);
    }
    // The body cannot assign the caller's variables, so one that is only lent or read serves as it is.
    const direct =
      actual && mode !== 'linear_in' && (formal.linear || !actual.linear) && actual.layers.low <= formal.layers.low;
    values.declare(decl.inputs[index].name, { kind: 'variable', variable: direct ? actual : formal, readOnly: true });
    if (direct) return;
    context.locals.push(formal);
    move(formal, arg);
    if (mode && mode !== 'linear_in') givenBack.push([actual!, formal]);
  });
  const hints = (list: readonly ast.Clause[], old: boolean): Stmt[] =>
    clauses(list, context.layer, { ...annotating(context), values, old, committed: false }).map((clause: Clause) => ({
      kind: 'hint',
      clause,
      span: clause.span,
    }));
  statements.push(...hints(decl.requires, false));
  formals.outputs.forEach((variable, index) =>
    values.declare(decl.outputs[index].name, { kind: 'variable', variable }),
  );
  context.locals.push(...formals.outputs);
  if (context.repeated && formals.outputs.length > 0)
    statements.push({ kind: 'havoc', variables: formals.outputs, span });

  const returnTo: Target = { name: decl.name.text };
  const inlining = [...context.inlining, decl];
  const body = elaborate(decl.body!, {
    ...context,
    values,
    jumps: [],
    labels: new Namespace(),
    inlining,
    returnTo,
    outputs: formals.outputs,
  });
  const returns = allStatements(body).some((stmt) => stmt.kind === 'break' && stmt.target === returnTo);
  statements.push(
    ...(returns ? [{ kind: 'block' as const, target: returnTo, body, span }] : body),
    ...hints(decl.ensures, false),
  );
  for (const [actual, formal] of givenBack) move(actual, ref(formal));
  results.forEach((result, index) => result && move(result, ref(formals.outputs[index])));
  return site.around(statements);
}
