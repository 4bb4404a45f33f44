import { generated } from '../build.js';
import { Names } from '../names.js';
import type { Call, Clause, Expr, Range, Stmt, Target, Variable } from '../program.js';
import { bodiesOf } from '../walk.js';
import { printExpr } from './expression.js';
import { printType } from './instances.js';

export interface Line {
  readonly depth: number;
  readonly text: string;
  /** The statement that starts on this line. */
  readonly stmt?: Stmt;
}

const SHORT_LINE = 76;

export function joinLines(lines: readonly Line[]): string {
  return lines.map(({ depth, text }) => (text ? '  '.repeat(depth) + text : '')).join('\n');
}

/** The targets that some jump must name, because it does not belong to the innermost loop. */
function namedTargets(body: readonly Stmt[], innermost?: Target, found = new Set<Target>()): Set<Target> {
  for (const stmt of body) {
    if ((stmt.kind === 'break' || stmt.kind === 'continue') && stmt.target !== innermost) found.add(stmt.target);
    for (const inner of bodiesOf(stmt)) namedTargets(inner, stmt.kind === 'while' ? stmt.target : innermost, found);
  }
  return found;
}

/** Prints the body of one action or procedure. Layers are left out: the result is a program of one layer. */
export class BodyPrinter {
  readonly lines: Line[] = [];
  private readonly labels = new Names();
  /** Variables to declare on the spot, for the results that a call drops. */
  private readonly dropped: Variable[] = [];
  private named = new Set<Target>();

  constructor(
    private readonly names: Names,
    private readonly callees: Names,
    private readonly linearity = true,
  ) {}

  binding(variable: Variable, range?: Range): string {
    const layers = range && range.high < Infinity ? `@[${range.low},${range.high}]` : '';
    const { linear, name, type } = variable;
    // A front end may let any string name a domain.
    const domain = linear?.domain.name ? `(${new Names().declare(linear.domain, linear.domain.name)})` : '';
    const mark = linear && this.linearity ? `${linear.mode}${domain} ` : '';
    return `${mark}${variable.scope === 'global' ? this.names.of(variable) : this.names.declare(variable, name)}${layers}: ${printType(type, this.names)}`;
  }

  body(locals: readonly Variable[], statements: readonly Stmt[], depth: number): void {
    this.named = namedTargets(statements);
    this.scoped(locals, statements, depth);
  }

  clauses(keyword: string, clauses: readonly Clause[], depth: number): void {
    for (const { formula } of clauses) this.lines.push({ depth, text: `${keyword} ${this.expr(formula)};` });
  }

  private scoped(locals: readonly Variable[], statements: readonly Stmt[], depth: number): void {
    for (const local of locals) this.lines.push({ depth, text: `var ${this.binding(local)};` });
    for (const stmt of statements) this.statement(stmt, depth);
  }

  /** Closes the braces that the last line opened: on that line, if what `write` puts in them is short and plain. */
  private closeShort(write: () => void): void {
    const start = this.lines.length;
    const head = this.lines[start - 1];
    write();
    const inner = this.lines.slice(start, start + 5);
    const text = [head.text, ...inner.map((line) => line.text), '}'].join(' ');
    const plain =
      inner.length < 5 &&
      inner.every((line) => line.text.endsWith(';') && !line.text.startsWith('//') && !line.stmt?.labels?.length);
    if (plain && 2 * head.depth + text.length <= SHORT_LINE)
      this.lines.splice(start - 1, inner.length + 1, { ...head, text });
    else this.lines.push({ depth: head.depth, text: '}' });
  }

  private expr(expr: Expr | undefined): string {
    return expr ? printExpr(expr, this.names) : '*';
  }

  private list(exprs: readonly Expr[]): string {
    return exprs.map((expr) => this.expr(expr)).join(', ');
  }

  private call({ callee, args, results, commit }: Call): string {
    const placeholder = (index: number): Variable =>
      this.dropped[this.dropped.push(generated('unused', callee.outputs[index].type)) - 1];
    const targets = results.some(Boolean) ? results.map((result, index) => result ?? placeholder(index)) : [];
    const assigned = targets
      .map((v) => (this.dropped.includes(v) ? this.names.declare(v, v.name) : this.names.of(v)))
      .join(', ');
    return `${commit ? 'commit ' : ''}${assigned && `${assigned} := `}${this.callees.of(callee)}(${this.list(args)})`;
  }

  private label(stmt: Stmt): string {
    const target = stmt.kind === 'while' || stmt.kind === 'block' ? stmt.target : undefined;
    const wanted = stmt.labels?.[0] ?? (target && this.named.has(target) ? (target.name ?? 'Loop') : undefined);
    return wanted === undefined ? '' : `${this.labels.declare(target ?? stmt, wanted)}: `;
  }

  private statement(stmt: Stmt, depth: number, prefix = ''): void {
    const add = (text: string): void => {
      for (const unused of this.dropped.splice(0)) this.lines.push({ depth, text: `var ${this.binding(unused)};` });
      if (stmt.comment) this.lines.push({ depth, text: `// ${stmt.comment}` });
      this.lines.push({ depth, text: prefix + this.label(stmt) + text, stmt });
    };
    const close = (): void => void this.lines.push({ depth, text: '}' });
    switch (stmt.kind) {
      case 'assign':
        return add(`${this.list(stmt.targets)} := ${this.list(stmt.values)};`);
      case 'cas':
        return add(`${this.names.of(stmt.result)} := cas(${this.list([stmt.location, stmt.expected, stmt.value])});`);
      case 'havoc':
        if (stmt.variables.length === 0) return;
        return add(`havoc ${stmt.variables.map((variable) => this.names.of(variable)).join(', ')};`);
      case 'assert':
      case 'assume':
        return add(`${stmt.kind} ${this.expr(stmt.formula)};`);
      case 'linearize':
        return add(`linearize ${this.expr(stmt.thread)};`);
      case 'hint':
        return add(`assert@1 ${this.expr(stmt.clause.formula)};`);
      case 'yield':
        add(stmt.clauses.length > 0 ? `yield ${this.expr(stmt.clauses[0].formula)};` : 'yield;');
        return this.clauses('yield', stmt.clauses.slice(1), depth);
      case 'atomic':
      case 'ghost':
        add(`${stmt.kind} {`);
        return this.closeShort(() => this.scoped(stmt.locals, stmt.body, depth + 1));
      case 'block':
        add('{');
        this.scoped([], stmt.body, depth + 1);
        return close();
      case 'if': {
        add(`if (${this.expr(stmt.condition)}) {`);
        if (stmt.else.length === 0 && !prefix) return this.closeShort(() => this.scoped([], stmt.then, depth + 1));
        this.scoped([], stmt.then, depth + 1);
        const [chained] = stmt.else;
        if (stmt.else.length === 1 && chained.kind === 'if' && !chained.labels?.length && !chained.comment) {
          return this.statement(chained, depth, '} else ');
        }
        if (chained) this.lines.push({ depth, text: '} else {' });
        this.scoped([], stmt.else, depth + 1);
        return close();
      }
      case 'while': {
        const measures = stmt.measures.filter(({ trusted }) => !trusted);
        const annotated = stmt.invariants.length + measures.length > 0;
        add(`while (${this.expr(stmt.condition)})${annotated ? '' : ' {'}`);
        this.clauses('invariant', stmt.invariants, depth + 1);
        this.clauses('decreases', measures, depth + 1);
        if (annotated) this.lines.push({ depth, text: '{' });
        this.scoped([], stmt.body, depth + 1);
        return close();
      }
      case 'break':
      case 'continue':
        return add(`${stmt.kind}${this.named.has(stmt.target) ? ` ${this.labels.of(stmt.target)}` : ''};`);
      case 'return':
        return add('return;');
      case 'call':
      case 'async':
        return add(`${stmt.kind} ${this.call({ ...stmt.call, commit: false })};`);
      case 'par':
        return add(`par ${stmt.arms.map((arm) => this.call(arm)).join(' | ')};`);
    }
  }
}
