// Splits a statement's expressions into the steps that a machine takes, and holds it to one shared access.
import { and, assignment, isOperation, not, provided, ref, rootOf, TRUE } from '../../../core/build.js';
import { accessCount, globalsOf, isGlobal, readsOf } from '../../../core/footprint.js';
import type { Expr, Location, Stmt, Variable } from '../../../core/program.js';
import { BOOL, type Type } from '../../../core/types.js';
import { mapChildren, someExpr } from '../../../core/walk.js';
import { recordBehind } from '../../../lower/records/record.js';
import { excerpt, type Span } from '../../../source/source.js';
import type * as ast from '../syntax/ast.js';
import { outsideTransactions, temporary, type Context } from './context.js';
import { check, EXCHANGES, infer } from './expressions.js';
import { allocation, refuseConstantField } from './records.js';
import { refuse, type Place } from './scope.js';

export function location(syntax: ast.Expr, { declarations, values }: Context): Location {
  let root = syntax;
  for (; root.kind === 'index' || root.kind === 'field'; root = root.target) {
    // The reference is only read.
    if (
      root.kind === 'field' &&
      declarations.records.length > 0 &&
      recordBehind(infer(root.target, { declarations, values }).type)
    ) {
      const field = assignable(infer(syntax, { declarations, values }), syntax);
      refuseConstantField(field, syntax.span);
      return field;
    }
  }
  if (root.kind !== 'name')
    refuse(
      'type',
      syntax.span,
      `\`${excerpt(syntax.span, 40)}\` cannot be assigned`,
      'assign a variable, `m[k]` or `r.field`',
    );
  if (!values.find(root.name.text) && declarations.callees.find(root.name.text))
    refuse('type', root.span, `\`${root.name.text}\` is no variable; a table of calls changes only by \`linearize\``);
  const value = values.lookup(root.name, 'variable');
  if (value.kind !== 'variable')
    refuse('type', root.span, `\`${root.name.text}\` is not a variable, so it cannot be assigned`);
  if (value.readOnly)
    refuse('type', root.span, `the parameter \`${root.name.text}\` is read-only`, 'copy it into a local');
  return assignable(infer(syntax, { declarations, values }), syntax);
}

function assignable(target: Expr, syntax: ast.Expr): Location {
  for (let part = target; part.kind !== 'variable'; part = part.args[0]) {
    const { type } = part.args[0];
    if (type.kind === 'seq')
      refuse(
        'type',
        syntax.span,
        'an item of a sequence cannot be assigned',
        'write `s := s[..i] + [v] + s[i + 1..];`',
      );
    if (type.kind === 'datatype' && type.constructors.length > 1) {
      refuse(
        'type',
        syntax.span,
        `a field of \`${type.name}\` cannot be assigned: it has several constructors`,
        'build a new value',
      );
    }
  }
  return target;
}

export function distinctTargets(targets: readonly Location[]): void {
  targets.forEach((target, index) => {
    const clashes = (other: Location): boolean =>
      rootOf(other) === rootOf(target) && [other, target].some((t) => t.kind === 'variable');
    if (targets.slice(0, index).some(clashes))
      refuse('type', target.span!, `\`${rootOf(target).name}\` is assigned twice`);
  });
}

/** A step within an expression that reads and writes one location. */
interface Update {
  readonly name: string;
  readonly span: Span;
  readonly location: Location;
  readonly operands: readonly Expr[];
  /** What stands for it in the expression. */
  readonly result: Variable;
  step(result: Variable, span: Span): Stmt;
}

/** The expressions of one statement or condition. */
export class Operands {
  private readonly place: Place;
  private readonly seen: Expr[] = [];
  private readonly targets = new Set<Expr>();
  private cas?: Update;
  /** For each operand that is read ahead of the `cas`, the local that holds it. */
  private readonly saved = new Map<Expr, Expr>();

  constructor(
    private readonly context: Context,
    private readonly span: Span,
  ) {
    this.place = {
      declarations: context.declarations,
      values: context.values,
      cas: (syntax) => (syntax.kind === 'new' ? this.allocate(syntax) : this.update(syntax)),
    };
  }

  value(syntax: ast.Expr, type: Type): Expr {
    return this.note(check(syntax, type, this.place));
  }

  /** With the type that it has by itself. */
  inferred(syntax: ast.Expr): Expr {
    return this.note(infer(syntax, this.place));
  }

  target(syntax: ast.Expr): Location {
    const target = location(syntax, this.context);
    this.targets.add(target);
    return this.note(target);
  }

  /** Counts an expression that was elaborated elsewhere. */
  note(expr: Expr): Expr {
    this.seen.push(expr);
    return expr;
  }

  private update({ name: { text: name }, args, span }: ast.Expr & { kind: 'apply' }): Expr {
    const { context } = this;
    const help = name === 'cas' ? 'read, compare and write' : 'read and write';
    outsideTransactions(context, span, `\`${name}\``, `${help}: the commit checks for a conflict`);
    if (this.cas) refuse('type', span, `a statement can hold only one \`${name}\``, 'give each its own statement');
    const plain = { ...this.place, cas: undefined };
    const target = location(args[0], context);
    const operands = args.slice(1).map((arg) => check(arg, target.type, plain));
    const result = name === 'cas' ? temporary('swapped', BOOL, context) : temporary('before', target.type, context);
    const operator = EXCHANGES.get(name) as ast.BinaryOperator | undefined;
    const stored = operator
      ? check({ kind: 'binary', operator, left: args[0], right: args[1], span }, target.type, plain)
      : operands[0];
    const step = (into: Variable, at: Span): Stmt => {
      if (name === 'cas')
        return { kind: 'cas', result: into, location: target, expected: operands[0], value: operands[1], span: at };
      const exchange: Stmt = { kind: 'assign', targets: [ref(into), target], values: [target, stored], span: at };
      return context.within === 'procedure' && isGlobal(rootOf(target))
        ? { kind: 'atomic', locals: [], body: [exchange], span: at }
        : exchange;
    };
    this.cas = { name, span, location: target, operands, result, step };
    return ref(result);
  }

  private allocate(syntax: ast.Expr & { kind: 'new' }): Expr {
    const [{ context }, { span }] = [this, syntax];
    if (this.cas) refuse('type', span, 'a statement can hold only one `new` or `cas`', 'give each its own statement');
    if (context.within === 'ghost') refuse('type', span, 'ghost code cannot make an object');
    const plain = { ...this.place, cas: undefined };
    const { live, operands, type, code } = allocation(
      syntax,
      context.declarations,
      (value, of) => check(value, of, plain),
      (of) => temporary('made', of, context),
    );
    const step = (into: Variable, at: Span): Stmt =>
      context.within === 'procedure'
        ? { kind: 'atomic', locals: [], body: code(into, at), span: at }
        : { kind: 'block', target: {}, body: code(into, at), span: at };
    this.cas = { name: 'new', span, location: live, operands, result: temporary('object', type, context), step };
    return ref(this.cas.result);
  }

  /** Checks the count of accesses, and returns the steps to run first: a `cas`, and the read that comes before it. */
  finish(): Stmt[] {
    const { cas, context } = this;
    const inCas = cas ? [cas.location, ...cas.operands] : [];
    const all = [...this.seen, ...inCas];
    const sum = (exprs: readonly Expr[]): number => exprs.reduce((total, expr) => total + accessCount(expr), 0);
    if (context.within === 'procedure' && !context.isolation && sum(all) > 1) {
      const names = [...new Set(all.flatMap(globalsOf))].map((variable) => `\`${variable.name}\``).join(', ');
      const help =
        'no machine does that in one step. Read into a local first; or, if it really is one step, write `atomic { ... }`';
      refuse('type', this.span, `this makes ${sum(all)} accesses to shared state (${names}); one is allowed`, help);
    }
    if (!cas) return [];
    // The `cas` runs ahead of the other operands, so none of them may see its write.
    const swapped = rootOf(cas.location);
    if (this.seen.some((expr) => readsOf(expr).has(swapped))) {
      refuse(
        'type',
        this.span,
        `this uses \`${swapped.name}\` beside the \`${cas.name}\` that changes it`,
        `give the \`${cas.name}\` a statement of its own`,
      );
    }
    const reads: Stmt[] = [];
    const read = (operand: Expr, reached: Expr): Expr => {
      if (accessCount(operand) === 0) return operand;
      const [copy, span] = [ref(temporary('operand', operand.type, context)), operand.span ?? this.span];
      this.saved.set(operand, copy);
      reads.push(...provided(reached, [assignment(copy, operand, span)], span));
      return copy;
    };
    const position = this.seen.findIndex((expr) => mentions(expr, cas.result));
    for (const expr of this.seen.slice(0, position))
      for (const operand of this.targets.has(expr) ? keysOf(expr) : [expr]) read(operand, TRUE);
    const reached = evaluateUpTo(cas.result, this.seen[position], TRUE, read);
    return [...reads, ...provided(reached, [cas.step(cas.result, cas.span)], cas.span)];
  }

  /** What is left of an operand once the steps of `finish` have run. */
  remainderOf(expr: Expr): Expr {
    if (this.saved.size === 0) return expr;
    return this.saved.get(expr) ?? mapChildren(expr, (child) => this.remainderOf(child));
  }

  /** The whole of `result := cas(...)` as one statement, if that is what the operands are. */
  asCas(result: Location, value: Expr): Stmt | undefined {
    const { cas, context } = this;
    if (!cas || value.kind !== 'variable' || value.variable !== cas.result) return undefined;
    if (result.kind !== 'variable' || result.variable.scope === 'global') return undefined;
    if (context.within === 'procedure' && result.variable.layers.low > 0) return undefined;
    if (cas.name !== 'cas' && (result.variable.linear || readsOf(cas.location).has(result.variable))) return undefined;
    context.locals.splice(context.locals.indexOf(cas.result), 1);
    return cas.step(result.variable, this.span);
  }
}

function mentions(expr: Expr, variable: Variable): boolean {
  return someExpr(expr, (inner) => inner.kind === 'variable' && inner.variable === variable);
}

function keysOf(target: Location): Expr[] {
  return target.kind === 'variable' ? [] : [...keysOf(target.args[0]), ...target.args.slice(1)];
}

/**
 * Follows evaluation from the left, with short cuts, as far as the variable, and returns when it gets there. `read` meets
 * each operand on the way, and gives what stands for its value.
 */
function evaluateUpTo(
  variable: Variable,
  expr: Expr,
  reached: Expr,
  read: (operand: Expr, reached: Expr) => Expr,
): Expr {
  const index = expr.args.findIndex((arg) => mentions(arg, variable));
  if (index < 0) return reached;
  const conditions = [reached];
  for (const operand of expr.args.slice(0, index)) {
    const value = read(operand, and(conditions));
    if (isOperation(expr, 'and') || isOperation(expr, 'implies')) conditions.push(value);
    if (isOperation(expr, 'or')) conditions.push(not(value));
  }
  return evaluateUpTo(variable, expr.args[index], and(conditions), read);
}

/** A condition over locals, after the steps that compute it. */
export function condition(syntax: ast.Expr | undefined, context: Context): { before: Stmt[]; test?: Expr } {
  if (!syntax) return { before: [] };
  const operands = new Operands(context, syntax.span);
  const whole = operands.value(syntax, BOOL);
  const before = operands.finish();
  const test = operands.remainderOf(whole);
  // An index is checked in a step of its own.
  const isPlain =
    accessCount(test) === 0 && ![...readsOf(test)].some((variable) => context.declarations.arrays.has(variable));
  if (context.within !== 'procedure' || isPlain) return { before, test };
  const result = ref(temporary('condition', BOOL, context));
  return {
    before: [...before, { kind: 'assign', targets: [result], values: [test], span: syntax.span }],
    test: result,
  };
}
