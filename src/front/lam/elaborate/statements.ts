import { ref } from '../../../core/build.js';
import { accessCount, isGlobal, readsOf } from '../../../core/footprint.js';
import type { Expr, Location, Stmt, Target, Variable } from '../../../core/program.js';
import { BOOL, THREAD, type Type } from '../../../core/types.js';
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
  typeOf,
  type Context,
} from './context.js';
import { check, EXCHANGES, infer, isBuiltin } from './expressions.js';
import { jumpOf, NO_STEERING, withJumpsAfter } from './jumps.js';
import { loopOf } from './loops.js';
import { freeing } from './records.js';
import { attempt, Namespace, rangeOf, Refusal, refuse } from './scope.js';
import { callIn, everywhere, naming, spelledOut } from './shorthands.js';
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

function labelled(written: ast.Stmt, context: Context): Stmt[] {
  const syntax = spelledOut(written, context);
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
  const isMain = (stmt: Stmt): boolean =>
    syntax.kind === 'transaction' ? isTransaction(stmt) : syntax.kind === 'while' && stmt.kind === 'while';
  const named = Math.max(0, statements.findIndex(isMain));
  return statements.map((stmt, index) =>
    index === named ? { ...stmt, labels: [label.text, ...(stmt.labels ?? [])] } : stmt,
  );
}

function statement(syntax: ReturnType<typeof spelledOut>, context: Context): Stmt[] {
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
    case 'free': {
      if (context.within === 'ghost') refuse('type', span, 'ghost code cannot free an object');
      const object = infer(syntax.object, context);
      if (context.within === 'procedure' && accessCount(object) > 0)
        refuse('type', span, 'this reads shared state and frees, in one step', 'read the reference into a local first');
      const body = freeing(object, span);
      return context.within === 'procedure' ? [{ kind: 'atomic', locals: [], body, span }] : body;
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
      return loopOf(syntax, context, statementsOf);
    case 'break':
    case 'continue':
      return [jumpOf(syntax, context)];
    case 'return':
      if (context.within === 'ghost') refuse('type', span, '`return` cannot leave ghost code', NO_STEERING);
      return [
        ...results(syntax, context),
        context.returnTo ? { kind: 'break', target: context.returnTo, span } : { kind: 'return', span },
      ];
    case 'call':
      return updateAlone(syntax.call, context, span) ?? callStatement(syntax, context, statementsOf);
    case 'async':
    case 'par':
      return callStatement(syntax, context, statementsOf);
  }
}

/** `cas(...);` and the like, with the result dropped. */
function updateAlone(
  { callee: name, args, results: kept }: ast.Call,
  context: Context,
  span: Span,
): Stmt[] | undefined {
  const isUpdate = (name.text === 'cas' || EXCHANGES.has(name.text)) && isBuiltin(name, context);
  if (!isUpdate || kept.length > 0 || context.declarations.callees.find(name.text)) return undefined;
  const operands = new Operands(context, span);
  operands.inferred({ kind: 'apply', name, args, span });
  return operands.finish();
}

function results({ values, span }: Syntax<'return'>, context: Context): Stmt[] {
  if (values.length === 0) return [];
  const { outputs = [] } = context;
  if (!callIn(values, context) && values.length !== outputs.length)
    refuse(
      'type',
      span,
      `this returns ${count(values.length, 'value')}, but there ${outputs.length === 1 ? 'is' : 'are'} ${count(outputs.length, 'output')}`,
      'declare outputs with `returns (r: T)`',
    );
  if (outputs.length === 0)
    refuse('type', span, 'there is no output to return a value in', 'write the call, and then `return;`');
  const [targets, inner] = naming(outputs, context, span);
  return statement(spelledOut({ kind: 'assign', targets, values, span }, inner), inner);
}

function sameCount(targets: readonly unknown[], values: readonly unknown[], span: Span): void {
  if (targets.length !== values.length)
    refuse('type', span, `${count(targets.length, 'variable')} cannot take ${count(values.length, 'value')}`);
}

function valuesFor(
  targets: readonly { readonly type: Expr['type'] }[],
  values: readonly ast.Expr[],
  operands: Operands,
  span: Span,
): Expr[] {
  sameCount(targets, values, span);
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
  const call = callIn(syntax.values, context);
  if (call) return declaredByCall(syntax, call, context);
  const operands = new Operands(context, span);
  // The initialisers cannot see the variables that they initialise.
  const values = attempt(declarations.diagnostics, () => {
    if (syntax.values.length > 0) sameCount(syntax.variables, syntax.values, span);
    return syntax.values.map((value, index) => {
      const { type, length } = syntax.variables[index];
      const given = type ? operands.value(value, declarations.type(type)) : operands.inferred(value);
      if (length && [...readsOf(given)].some((read) => isGlobal(read) || read.generated))
        refuse(
          'type',
          value.span,
          'the entries of an array cannot start as a shared value',
          'read it into a local first',
        );
      return length ? everywhere(given) : given;
    });
  });
  const variables = declareLocals(
    syntax,
    values?.map(({ type }) => type),
    context,
  );
  if (!values) throw new Refusal();
  if (values.length > 0)
    return assignment(
      variables.map((v) => operands.note({ ...ref(v), span: v.span })),
      values,
      operands,
      span,
    );
  return context.repeated ? [{ kind: 'havoc', variables, span }] : [];
}

function declareLocals(
  { variables }: Syntax<'var'>,
  inferred: readonly Type[] | undefined,
  context: Context,
): Variable[] {
  const declared = declareVariables(variables, 'local', context.within === 'procedure', context, inferred);
  const made = declared.filter((variable) => variable !== undefined);
  context.locals.push(...made);
  if (made.length < declared.length) throw new Refusal();
  return made;
}

/** `var x = F(a);` */
function declaredByCall(syntax: Syntax<'var'>, call: ast.Call, context: Context): Stmt[] {
  const { declarations, values } = context;
  const callee = declarations.callees.find(call.callee.text)!;
  const types = attempt(declarations.diagnostics, () => {
    if (callee.outputs.length !== syntax.variables.length)
      refuse(
        'type',
        call.span,
        `\`${call.callee.text}\` returns ${count(callee.outputs.length, 'value')}, not ${syntax.variables.length}`,
      );
    return callee.kind === 'proc'
      ? callee.outputs.map((output) => typeOf(output, declarations))
      : callee.outputs.map(({ type }) => type);
  });
  // The arguments cannot see the new variables.
  const hidden = syntax.variables.map(({ name }) => [name.text, values.find(name.text)] as const);
  const variables = declareLocals(syntax, types, context);
  if (!types) throw new Refusal();
  const [results, inner] = naming(variables, context, syntax.span);
  for (const [name, meaning] of hidden) inner.values.define(name, meaning);
  return callStatement({ kind: 'call', call: { ...call, results }, span: syntax.span }, inner, statementsOf);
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
