// `while`, `do` and `for`, as the one loop of the core.
import { and, assignment, atMost, below, equal, integer, not, operation, or, ref, TRUE } from '../../../core/build.js';
import { readsOf } from '../../../core/footprint.js';
import type { Clause, Expr, Loop, Stmt, Target, Variable } from '../../../core/program.js';
import { INT } from '../../../core/types.js';
import { allStatements } from '../../../core/walk.js';
import { joinSpans, type Span } from '../../../source/source.js';
import type * as ast from '../syntax/ast.js';
import { annotating, clauses, makeVariable, onlyInProcedures, temporary, type Context } from './context.js';
import { infer } from './expressions.js';
import { attempt, Namespace } from './scope.js';
import { condition, Operands } from './steps.js';
import { changesMemory, isNumeral } from './words.js';

type Syntax = ast.Stmt & { kind: 'while' };
type Elaborator = (block: ast.Block, context: Context) => Stmt[];

function leaveUnless(test: Expr | undefined, target: Target, span: Span): Stmt {
  return { kind: 'if', condition: test && not(test), then: [{ kind: 'break', target, span }], else: [], span };
}

/** The loop with its annotations and its body, and the scope at the end of that body. */
function bare(syntax: Syntax, context: Context, elaborate: Elaborator): [Loop, Context] {
  const { span, range, testsLast } = syntax;
  const target: Target = { name: syntax.label?.text };
  const invariants = clauses(syntax.invariants, context.layer, annotating(context));
  const measures = clauses(syntax.measures, context.layer, { ...annotating(context), committed: false }, INT);
  const next: Target | undefined = range || testsLast ? { name: 'Next' } : undefined;
  const inner = {
    ...context,
    values: new Namespace(context.values),
    repeated: true,
    jumps: [...context.jumps, { target, loop: true, next }],
  };
  const own = elaborate(syntax.body, inner);
  const skips = next && allStatements(own).some((stmt) => stmt.kind === 'break' && stmt.target === next);
  const body: Stmt[] = skips ? [{ kind: 'block', target: next, body: own, span: syntax.body.span }] : own;
  return [{ kind: 'while', target, condition: TRUE, invariants, measures, body, span }, inner];
}

function counting(
  syntax: Syntax,
  { name, from, to }: Required<Syntax>['range'],
  context: Context,
  elaborate: Elaborator,
): Stmt[] {
  const before: Stmt[] = [];
  const telling = [to, from].find((end) => !isNumeral(end) && !changesMemory(end));
  const found = telling && infer(telling, context).type;
  const type = found?.kind === 'word' ? found : INT;
  const exact = (value: Expr): Expr => (type === INT ? value : operation('convert', INT, value));
  const once = (end: ast.Expr, label: string): Expr => {
    const operands = new Operands(context, end.span);
    const value = operands.value(end, type);
    const steps = operands.finish();
    if (steps.length === 0 && [...readsOf(value)].every(({ scope }) => scope === 'input')) return value;
    const copy = ref(temporary(label, type, context));
    before.push(...steps, assignment(copy, operands.remainderOf(value), end.span));
    return copy;
  };
  const [low, high] = [once(from, 'from'), once(to, 'to')];
  const variable: Variable = makeVariable({ name }, 'local', true, context.declarations, type);
  context.locals.push(variable);
  const values = new Namespace(context.values);
  values.declare(name, { kind: 'variable', variable, readOnly: true });
  const [loop] = bare(syntax, { ...context, values }, elaborate);
  const [counter, span] = [ref(variable), joinSpans(name.span, to.span)];
  const clause = (formula: Expr): Clause => ({
    formula: { ...formula, span },
    layers: { low: 1, high: context.layer },
    span,
  });
  const inRange = and([atMost(low, counter), or([atMost(counter, high), equal(counter, low)])]);
  return [
    ...before,
    assignment(counter, low, span),
    {
      ...loop,
      condition: { ...below(counter, high), span },
      invariants: [clause(inRange), ...loop.invariants],
      measures: loop.measures.length > 0 ? loop.measures : [clause(operation('sub', INT, exact(high), exact(counter)))],
      body: [...loop.body, assignment(counter, operation('add', type, counter, { ...integer(1n), type }), span)],
    },
  ];
}

export function loopOf(syntax: Syntax, context: Context, elaborate: Elaborator): Stmt[] {
  const { span, range, testsLast } = syntax;
  onlyInProcedures(context, span, 'a loop');
  if (range) return counting(syntax, range, context, elaborate);
  const test = (scope: Context): ReturnType<typeof condition> =>
    attempt(context.declarations.diagnostics, () => condition(syntax.condition, scope)) ?? { before: [] };
  const first = testsLast ? undefined : test(context);
  const [loop, inner] = bare(syntax, context, elaborate);
  const { before, test: goesOn } = first ?? test(inner);
  if (first && before.length === 0) return [{ ...loop, condition: goesOn }];
  // A condition that touches shared state, or comes last, is a step of each iteration.
  const leave = [...before, leaveUnless(goesOn, loop.target, syntax.condition?.span ?? span)];
  return [{ ...loop, body: first ? [...leave, ...loop.body] : [...loop.body, ...leave] }];
}
