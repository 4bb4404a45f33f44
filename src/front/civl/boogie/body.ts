// Lowers a body into basic blocks, and those into statements.
import { rootOf } from '../../../core/build.js';
import { attempt, refuse } from '../../lam/elaborate/scope.js';
import type { Expr, Stmt, Variable } from '../../../core/program.js';
import { BOOL } from '../../../core/types.js';
import type { Diagnostics } from '../../../source/diagnostic.js';
import type { Span } from '../../../source/source.js';
import type * as ast from './ast.js';
import { requireCount, type Expressions, type Scope } from './expressions.js';
import { structure, type Block } from './flow.js';
import { Table } from './types.js';

/** The statements whose meaning depends on the kind of procedure. Each adds to the statements of the current block. */
export interface Dialect {
  assert(clause: ast.Clause, into: Stmt[]): void;
  call(stmt: Extract<ast.Stmt, { kind: 'call' | 'async' | 'par' }>, into: Stmt[]): void;
  yield(span: Span, into: Stmt[]): void;
}

export function assignable(target: ast.Expr | ast.Name, expressions: Expressions, scope: Scope): Expr {
  const location = expressions.lower(
    'kind' in target ? target : { kind: 'name', name: target.text, span: target.span },
    scope,
  );
  let root = location;
  while (root.kind === 'operation' && root.operator === 'select') root = root.args[0];
  if (root.kind !== 'variable') refuse('type', target.span, 'only a variable, or an entry of one, can be assigned');
  if (root.variable.scope === 'input')
    refuse('type', target.span, `the input \`${root.variable.name}\` cannot be assigned`);
  return location;
}

export function requireDistinct(variables: readonly Variable[], span: Span): void {
  const twice = variables.find((variable, index) => variables.indexOf(variable) < index);
  if (twice) refuse('type', span, `\`${twice.name}\` is assigned twice in one statement`);
}

function labelsIn(statements: readonly ast.Stmt[]): ast.Name[] {
  return statements.flatMap((stmt) => {
    if (stmt.kind === 'if') return [...labelsIn(stmt.then), ...labelsIn(stmt.else)];
    return stmt.kind === 'while' ? labelsIn(stmt.body) : stmt.kind === 'label' ? [stmt.name] : [];
  });
}

const blockAt = (span: Span, name?: string): Block => ({ name, span, statements: [] });

class BodyLowering {
  private readonly labels = new Table<Block>('label');
  /** The statements that a `break` can leave, innermost last. */
  private readonly enclosing: { readonly label?: string; readonly loop: boolean; readonly after: Block }[] = [];
  private current!: Block;

  constructor(
    private readonly expressions: Expressions,
    private readonly scope: Scope,
    private readonly dialect: Dialect,
    private readonly diagnostics: Diagnostics,
  ) {}

  run({ statements, end }: ast.Body): Stmt[] {
    for (const name of labelsIn(statements)) this.labels.declare(name, blockAt(name.span, name.text));
    const entry = (this.current = blockAt(end));
    this.statements(statements);
    this.enter(blockAt(end));
    this.leave([], end);
    return this.diagnostics.any ? [] : structure(entry);
  }

  /** Ends the current block. What follows is unreachable, unless it is `next` and something jumps there. */
  private leave(successors: readonly Block[], span: Span, next = blockAt(span), condition?: Expr): void {
    this.current.exit = { successors, condition, span };
    this.current = next;
  }

  private enter(block: Block): void {
    this.leave([block], block.span, block);
  }

  private statements(body: readonly ast.Stmt[]): void {
    body.forEach((stmt, index) => {
      const before = body[index - 1];
      attempt(this.diagnostics, () => this.statement(stmt, before?.kind === 'label' ? before.name.text : undefined));
    });
  }

  private statement(stmt: ast.Stmt, label: string | undefined): void {
    const { expressions, scope, dialect } = this;
    const { span } = stmt;
    const into = this.current.statements;
    const formula = (expr: ast.Expr): Expr => expressions.typed(expr, BOOL, scope);
    switch (stmt.kind) {
      case 'label':
        return this.enter(this.labels.find(stmt.name));
      case 'assign': {
        requireCount(stmt.values.length, stmt.targets.length, span, 'this needs', 'value');
        const targets = stmt.targets.map((target) => assignable(target, expressions, scope));
        requireDistinct(targets.map(rootOf), span);
        const values = stmt.values.map((value, index) => expressions.typed(value, targets[index].type, scope));
        return void into.push({ kind: 'assign', targets, values, span });
      }
      case 'havoc':
        return void into.push({
          kind: 'havoc',
          variables: stmt.names.map((name) => rootOf(assignable(name, expressions, scope))),
          span,
        });
      case 'assume':
        return void into.push({ kind: 'assume', formula: formula(stmt.clause.formula), span });
      case 'assert':
        return dialect.assert(stmt.clause, into);
      case 'call':
      case 'async':
      case 'par':
        return dialect.call(stmt, into);
      case 'yield':
        return dialect.yield(span, into);
      case 'return':
        return this.leave([], span);
      case 'goto':
        return this.leave([...new Set(stmt.labels.map((name) => this.labels.find(name)))], span);
      case 'break': {
        const left = this.enclosing.findLast((outer) => (stmt.label ? outer.label === stmt.label.text : outer.loop));
        return this.leave(
          [left?.after ?? refuse('name', span, 'this `break` is not inside what it would leave')],
          span,
        );
      }
      case 'if':
      case 'while': {
        const condition = stmt.condition && formula(stmt.condition);
        const [head, then, otherwise, after] = [span, span, span, span].map((at) => blockAt(at));
        this.enclosing.push({ label, loop: stmt.kind === 'while', after });
        if (stmt.kind === 'while') {
          this.enter(head);
          for (const clause of stmt.invariants)
            attempt(this.diagnostics, () => dialect.assert(clause, head.statements));
        }
        const certain = condition?.kind === 'literal' && condition.value === true && stmt.kind === 'while';
        this.leave(certain ? [then] : [then, otherwise], span, then, certain ? undefined : condition);
        this.statements(stmt.kind === 'if' ? stmt.then : stmt.body);
        this.leave([stmt.kind === 'if' ? after : head], span, otherwise);
        if (stmt.kind === 'if') this.statements(stmt.else);
        this.enclosing.pop();
        return this.enter(after);
      }
    }
  }
}

export function lowerBody(
  body: ast.Body,
  expressions: Expressions,
  scope: Scope,
  dialect: Dialect,
  diagnostics: Diagnostics,
): Stmt[] {
  return new BodyLowering(expressions, scope, dialect, diagnostics).run(body);
}
