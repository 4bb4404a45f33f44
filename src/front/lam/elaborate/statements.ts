import { not, ref, TRUE } from '../../../core/build.js';
import { isGlobal } from '../../../core/footprint.js';
import type { Expr, Location, Stmt, Target, Variable } from '../../../core/program.js';
import { BOOL, INT, THREAD } from '../../../core/types.js';
import { isTransaction } from '../../../lower/transactions/transaction.js';
import type { Span } from '../../../source/source.js';
import { count } from '../../../source/words.js';
import type * as ast from '../syntax/ast.js';
import { callStatement } from './calls.js';
import {
  annotating,
  clauses,
  declareVariables,
  layersOf,
  onlyInProcedures,
  temporary,
  type Context,
} from './context.js';
import { check } from './expressions.js';
import { jumpTarget, NO_STEERING, withJumpsAfter } from './jumps.js';
import { attempt, Namespace, rangeOf, Refusal, refuse } from './scope.js';
import { condition, distinctTargets, Operands } from './steps.js';
import { refuseInTransaction, transaction } from './transaction.js';

type Syntax<Kind extends ast.Stmt['kind']> = ast.Stmt & { kind: Kind };

/** Elaborates statements in the scope of `context` itself. */
export function statementsOf(block: ast.Block, context: Context): Stmt[] {
  const result: Stmt[] = [];
  block.statements.forEach((syntax, index) => {
    const statements = attempt(context.declarations.diagnostics, () => labelled(syntax, context)) ?? [];
    const [previous, next] = [result.at(-1), statements[0]];
    if (
      syntax.kind === 'yield' &&
      block.statements[index - 1]?.kind === 'yield' &&
      previous?.kind === 'yield' &&
      next?.kind === 'yield'
    ) {
      result[result.length - 1] = {
        ...previous,
        layers: [...previous.layers, ...next.layers],
        clauses: [...previous.clauses, ...next.clauses],
      };
    } else {
      for (const stmt of statements) result.push(stmt);
    }
  });
  return result;
}

function nested(block: ast.Block | undefined, context: Context): Stmt[] {
  return block ? statementsOf(block, { ...context, values: new Namespace(context.values) }) : [];
}

function labelled(syntax: ast.Stmt, context: Context): Stmt[] {
  const { label } = syntax;
  if (label) attempt(context.declarations.diagnostics, () => context.labels.declare(label, true));
  const statements = statement(syntax, context);
  if (!label) return statements;
  // An inline call keeps its own labels; the caller's label names the whole of it.
  if (
    statements.length > 1 &&
    syntax.kind === 'call' &&
    !statements.some((stmt) => stmt.kind === 'call' && stmt.span === syntax.span)
  ) {
    return [{ kind: 'block', target: { name: label.text }, body: statements, labels: [label.text], span: syntax.span }];
  }
  const named = Math.max(0, syntax.kind === 'transaction' ? statements.findIndex(isTransaction) : 0);
  return statements.map((stmt, index) =>
    index === named ? { ...stmt, labels: [label.text, ...(stmt.labels ?? [])] } : stmt,
  );
}

function statement(syntax: ast.Stmt, context: Context): Stmt[] {
  const { span } = syntax;
  refuseInTransaction(syntax, context);
  switch (syntax.kind) {
    case 'var':
      return declaration(syntax, context);
    case 'assign': {
      const operands = new Operands(context, span);
      const targets = syntax.targets.map((target) => operands.target(target));
      return assignment(targets, valuesFor(targets, syntax.values, operands, span), operands, span);
    }
    case 'havoc':
      return havoc(syntax, context);
    case 'assert':
      if (!syntax.layers) return [{ kind: 'assert', formula: check(syntax.formula, BOOL, context), span }];
      onlyInProcedures(context, span, 'a hint (`assert@n`)');
      return clauses([syntax], context.layer, annotating(context)).map((clause) => ({ kind: 'hint', clause, span }));
    case 'assume':
      return [{ kind: 'assume', formula: check(syntax.formula, BOOL, context), span }];
    case 'yield': {
      onlyInProcedures(context, span, '`yield`');
      const layers = [syntax.layers ? rangeOf(syntax.layers) : { low: 1, high: context.layer }];
      const formula = syntax.formula && check(syntax.formula, BOOL, annotating(context));
      return [
        {
          kind: 'yield',
          layers,
          clauses: formula ? [{ formula, layers: layersOf(syntax, context.layer), span }] : [],
          span,
        },
      ];
    }
    case 'atomic':
    case 'ghost':
      return oneStep(syntax, context);
    case 'fence':
      if (context.within === 'ghost') onlyInProcedures(context, span, '`fence`');
      // An `atomic` block waits for the store buffer, and this one does nothing else.
      return context.within === 'procedure' || (context.within === 'action' && context.declarations.buffers)
        ? [{ kind: 'atomic', locals: [], body: [], span }]
        : [];
    case 'transaction':
      return transaction(syntax, context, nested);
    case 'linearize': {
      if (context.within === 'ghost')
        refuse(
          'type',
          span,
          '`linearize` is ghost code already, and stands on its own',
          'move it out of the block; for a choice, write `linearize if c then t else nobody;`',
        );
      onlyInProcedures(context, span, '`linearize`');
      return [{ kind: 'linearize', thread: check(syntax.thread, THREAD, context), writes: [], span }];
    }
    case 'block': {
      if (!syntax.label) return nested(syntax.body, context);
      const target: Target = { name: syntax.label.text };
      return [
        {
          kind: 'block',
          target,
          body: nested(syntax.body, { ...context, jumps: [...context.jumps, { target, loop: false }] }),
          span,
        },
      ];
    }
    case 'if': {
      const guard = attempt(context.declarations.diagnostics, () => condition(syntax.condition, context));
      const branches = { then: nested(syntax.then, context), else: nested(syntax.else, context) };
      return [...(guard?.before ?? []), { kind: 'if', condition: guard?.test, ...branches, span }];
    }
    case 'while':
      return [loop(syntax, context)];
    case 'break':
    case 'continue':
      return [{ kind: syntax.kind, target: jumpTarget(syntax, context), span }];
    case 'return':
      if (context.within === 'ghost') refuse('type', span, '`return` cannot leave ghost code', NO_STEERING);
      return [context.returnTo ? { kind: 'break', target: context.returnTo, span } : { kind: 'return', span }];
    case 'call':
    case 'async':
    case 'par':
      return callStatement(syntax, context, statementsOf);
  }
}

function valuesFor(
  targets: readonly { readonly type: Expr['type'] }[],
  values: readonly ast.Expr[],
  operands: Operands,
  span: Span,
): Expr[] {
  if (targets.length !== values.length)
    refuse('type', span, `${count(targets.length, 'variable')} cannot take ${count(values.length, 'value')}`);
  return values.map((value, index) => operands.value(value, targets[index].type));
}

function assignment(targets: readonly Location[], values: readonly Expr[], operands: Operands, span: Span): Stmt[] {
  distinctTargets(targets);
  const before = operands.finish();
  const cas = targets.length === 1 && operands.asCas(targets[0], values[0]);
  const rest = (exprs: readonly Expr[]): Expr[] => exprs.map((expr) => operands.remainderOf(expr));
  return cas ? [cas] : [...before, { kind: 'assign', targets: rest(targets), values: rest(values), span }];
}

function declaration(syntax: Syntax<'var'>, context: Context): Stmt[] {
  const { declarations } = context;
  const { span } = syntax;
  const operands = new Operands(context, span);
  // The initialisers cannot see the variables that they initialise.
  const values = attempt(declarations.diagnostics, () => {
    if (syntax.values.length === 0) return [];
    return valuesFor(
      syntax.variables.map((variable) => ({ type: declarations.type(variable.type) })),
      syntax.values,
      operands,
      span,
    );
  });
  const declared = declareVariables(syntax.variables, 'local', context.within === 'procedure', context);
  const variables = declared.filter((variable) => variable !== undefined);
  context.locals.push(...variables);
  if (!values || variables.length < declared.length) throw new Refusal();
  if (values.length > 0)
    return assignment(
      variables.map((v) => operands.note({ ...ref(v), span: v.span })),
      values,
      operands,
      span,
    );
  return context.repeated ? [{ kind: 'havoc', variables, span }] : [];
}

function havoc(syntax: Syntax<'havoc'>, context: Context): Stmt[] {
  const { span } = syntax;
  const operands = new Operands(context, span);
  const targets = syntax.targets.map((target) => operands.target(target));
  distinctTargets(targets);
  operands.finish();
  const entries = targets.filter((target) => target.kind !== 'variable');
  const whole = targets.flatMap((target) => (target.kind === 'variable' ? [target.variable] : []));
  // A write that is buffered needs a value.
  const buffered = context.within === 'procedure' && (context.isolation ?? context.declarations.buffers);
  if (entries.length === 0 && !(buffered && whole.some(isGlobal))) return [{ kind: 'havoc', variables: whole, span }];
  const choices: Variable[] = targets.map((target) => temporary('any', target.type, context));
  return [
    { kind: 'havoc', variables: choices, span },
    { kind: 'assign', targets, values: choices.map(ref), span },
  ];
}

function oneStep(syntax: Syntax<'atomic' | 'ghost' | 'block'>, context: Context): Stmt[] {
  const kind = syntax.kind as 'atomic' | 'ghost';
  if (context.within !== 'procedure') {
    if (kind === 'atomic' || context.within === 'ghost') return nested(syntax.body, context);
    const help = 'put it after the `atomic` block: ghost code belongs to the fragment in which it stands';
    refuse(
      'layer',
      syntax.span,
      'ghost code can stand only in a procedure',
      context.within === 'atomic' ? help : undefined,
    );
  }
  const { span } = syntax;
  const inner: Context = {
    ...context,
    within: kind,
    locals: [],
    jumps: kind === 'ghost' ? [] : context.jumps,
    repeated: false,
  };
  const { body, jumps } = withJumpsAfter(nested(syntax.body, inner), context, span);
  return [{ kind, body, locals: inner.locals, span }, ...jumps];
}

function loop(syntax: Syntax<'while'>, context: Context): Stmt {
  const { span } = syntax;
  onlyInProcedures(context, span, 'a loop');
  const target: Target = { name: syntax.label?.text };
  const guard = attempt(context.declarations.diagnostics, () => condition(syntax.condition, context));
  const invariants = clauses(syntax.invariants, context.layer, annotating(context));
  const measures = clauses(syntax.measures, context.layer, { ...annotating(context), committed: false }, INT);
  const body = nested(syntax.body, { ...context, repeated: true, jumps: [...context.jumps, { target, loop: true }] });
  if (!guard?.test || guard.before.length === 0)
    return { kind: 'while', target, condition: guard?.test, invariants, measures, body, span };
  // A condition that touches shared state is a step of each iteration.
  const at = syntax.condition!.span;
  const leave: Stmt = {
    kind: 'if',
    condition: not(guard.test),
    then: [{ kind: 'break', target, span: at }],
    else: [],
    span: at,
  };
  return {
    kind: 'while',
    target,
    condition: TRUE,
    invariants,
    measures,
    body: [...guard.before, leave, ...body],
    span,
  };
}
