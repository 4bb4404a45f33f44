// Splits a statement's expressions into the steps that a machine takes, and holds it to one shared access.
import type * as ast from '../../syntax/ast.js';
import { excerpt, type Span } from '../../syntax/source.js';
import { and, isOperation, isTrue, not, ref, rootOf } from '../build.js';
import { accessCount, globalsOf, readsOf } from '../footprint.js';
import type { Expr, Location, Stmt, StmtOf, Variable } from '../program.js';
import { BOOL, type Type } from '../types.js';
import { someExpr } from '../walk.js';
import { outsideTransactions, temporary, type Context } from './context.js';
import { check, infer, type Place } from './expressions.js';
import { refuse } from './scope.js';

export function location(syntax: ast.Expr, { declarations, values }: Context): Location {
  let root = syntax;
  while (root.kind === 'index' || root.kind === 'field') root = root.target;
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
  const target = infer(syntax, { declarations, values });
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

/** The expressions of one statement or condition. */
export class Operands {
  private readonly place: Place;
  private readonly seen: Expr[] = [];
  private cas?: StmtOf<'cas'>;

  constructor(
    private readonly context: Context,
    private readonly span: Span,
  ) {
    this.place = {
      declarations: context.declarations,
      values: context.values,
      cas: (syntax) => this.compareAndSwap(syntax),
    };
  }

  value(syntax: ast.Expr, type: Type): Expr {
    return this.note(check(syntax, type, this.place));
  }

  target(syntax: ast.Expr): Location {
    return this.note(location(syntax, this.context));
  }

  /** Counts an expression that was elaborated elsewhere. */
  note(expr: Expr): Expr {
    this.seen.push(expr);
    return expr;
  }

  private compareAndSwap({ args, span }: ast.Expr & { kind: 'apply' }): Expr {
    outsideTransactions(this.context, span, '`cas`', 'read, compare and write: the commit checks for a conflict');
    if (this.cas) refuse('type', span, 'a statement can hold only one `cas`', 'give each its own statement');
    const plain = { ...this.place, cas: undefined };
    const target = location(args[0], this.context);
    const [expected, value] = args.slice(1).map((arg) => check(arg, target.type, plain));
    this.cas = {
      kind: 'cas',
      result: temporary('swapped', BOOL, this.context),
      location: target,
      expected,
      value,
      span,
    };
    return ref(this.cas.result);
  }

  /** Checks the count of accesses, and returns the `cas` to run first, if there is one. */
  finish(): Stmt[] {
    const { cas, context } = this;
    const inCas = cas ? [cas.location, cas.expected, cas.value] : [];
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
        `this uses \`${swapped.name}\` beside the \`cas\` that changes it`,
        'give the `cas` a statement of its own',
      );
    }
    const guard = reachCondition(
      this.seen.find((expr) => mentions(expr, cas.result))!,
      cas.result,
    );
    return isTrue(guard) ? [cas] : [{ kind: 'if', condition: guard, then: [cas], else: [], span: cas.span }];
  }

  /** The whole of `result := cas(...)` as one statement, if that is what the operands are. */
  asCas(result: Location, value: Expr): Stmt | undefined {
    const { cas, context } = this;
    if (!cas || value.kind !== 'variable' || value.variable !== cas.result) return undefined;
    if (result.kind !== 'variable' || result.variable.scope === 'global') return undefined;
    if (context.within === 'procedure' && result.variable.layers.low > 0) return undefined;
    context.locals.splice(context.locals.indexOf(cas.result), 1);
    return { ...cas, result: result.variable, span: this.span };
  }
}

function mentions(expr: Expr, variable: Variable): boolean {
  return someExpr(expr, (inner) => inner.kind === 'variable' && inner.variable === variable);
}

/** When evaluation from the left, with short cuts, reaches the variable. */
function reachCondition(expr: Expr, variable: Variable): Expr {
  const index = expr.args.findIndex((arg) => mentions(arg, variable));
  if (index < 0) return and([]);
  const earlier = expr.args.slice(0, index);
  const passed =
    isOperation(expr, 'and') || isOperation(expr, 'implies')
      ? earlier
      : isOperation(expr, 'or')
        ? earlier.map(not)
        : [];
  return and([...passed, reachCondition(expr.args[index], variable)]);
}

/** A condition over locals, after the steps that compute it. */
export function condition(syntax: ast.Expr | undefined, context: Context): { before: Stmt[]; test?: Expr } {
  if (!syntax) return { before: [] };
  const operands = new Operands(context, syntax.span);
  const test = operands.value(syntax, BOOL);
  const before = operands.finish();
  if (context.within !== 'procedure' || accessCount(test) === 0) return { before, test };
  const result = ref(temporary('condition', BOOL, context));
  return {
    before: [...before, { kind: 'assign', targets: [result], values: [test], span: syntax.span }],
    test: result,
  };
}
