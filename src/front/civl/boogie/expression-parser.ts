import { refuse } from '../../lam/elaborate/scope.js';
import type { Attribute, Binding, Expr, TypeExpr } from './ast.js';
import { Cursor, newerSyntax, unsupported } from './cursor.js';

const RELATIONS = ['==', '!=', '<', '<=', '>', '>='];
const BINDERS = ['forall', 'exists', 'lambda'] as const;
const BEYOND: Readonly<Record<string, string>> = {
  '<:': 'the order `<:`',
  '++': 'bit vectors',
  '/': 'real division (integers have `div`)',
  '**': 'real powers',
};

export class ExpressionParser extends Cursor {
  protected attributes(): Attribute[] {
    const attributes: Attribute[] = [];
    while (this.at('{') && this.at(':', 1)) {
      const first = this.next();
      this.next();
      const { text: name } = this.next();
      const argument = (): Expr | string => (this.peek().kind === 'string' ? this.next().text : this.expression());
      const args = this.at('}') ? [] : this.separated(argument);
      this.expect('}');
      attributes.push({ name, args, span: this.since(first) });
    }
    return attributes;
  }

  protected noTypeParameters(): void {
    if (this.at('<')) unsupported(this.here(), 'type parameters');
  }

  protected type(withArguments = true): TypeExpr {
    return this.nested(() => this.bareType(withArguments));
  }

  private bareType(withArguments: boolean): TypeExpr {
    const first = this.peek();
    this.noTypeParameters();
    if (this.accept('(')) {
      const inner = this.type();
      this.expect(')');
      return inner;
    }
    if (this.accept('[')) {
      if (this.at(']')) unsupported(this.here(), 'maps without a key');
      const keys = this.separated(() => this.type());
      this.expect(']');
      return { kind: 'map', keys, value: this.type(), span: this.since(first) };
    }
    if (first.kind !== 'word') this.expected('a type');
    const { text: name } = this.next();
    const args: TypeExpr[] = [];
    const takesArguments = withArguments && name !== 'int' && name !== 'bool';
    while (takesArguments && (this.peek().kind === 'word' || this.at('(') || this.at('['))) args.push(this.type(false));
    return { kind: 'name', name, args, span: this.since(first) };
  }

  /** `x, y: T`. */
  protected bindingGroup(shared: readonly Attribute[] = []): Binding[] {
    const attributes = [...shared, ...this.attributes()];
    const names = this.separated(() => this.name());
    this.expect(':');
    const type = this.type();
    if (this.at('where')) unsupported(this.here(), '`where` clauses');
    return names.map((name) => ({ name, type, attributes, span: name.span }));
  }

  protected expression(): Expr {
    return this.nested(() => this.leftAssociative(['<==>'], () => this.implication()));
  }

  private operation(operator: string, args: Expr[], first: { readonly start: number } = args[0].span): Expr {
    return { kind: 'operation', operator, args, span: this.since(first) };
  }

  private leftAssociative(operators: readonly string[], operand: () => Expr): Expr {
    let left = operand();
    for (let length = 1; operators.some((operator) => this.at(operator)); this.chained(length++))
      left = this.operation(this.next().text, [left, operand()]);
    return left;
  }

  private implication(): Expr {
    let left = this.junction();
    if (this.accept('==>')) return this.operation('==>', [left, this.nested(() => this.implication())]);
    while (this.accept('<==')) left = this.operation('==>', [this.junction(), left], left.span);
    return left;
  }

  private junction(): Expr {
    const first = this.relation();
    const [operator, other] = this.at('&&') ? ['&&', '||'] : ['||', '&&'];
    if (!this.accept(operator)) return first;
    const args = [first, ...this.separated(() => this.relation(), operator)];
    if (this.at(other)) refuse('syntax', this.here(), '`&&` and `||` cannot be mixed without parentheses');
    return this.operation(operator, args);
  }

  private relation(): Expr {
    const sum = (): Expr =>
      this.leftAssociative(['+', '-'], () => this.leftAssociative(['*', 'div', 'mod'], () => this.unary()));
    const left = sum();
    return RELATIONS.some((operator) => this.at(operator)) ? this.operation(this.next().text, [left, sum()]) : left;
  }

  private unary(): Expr {
    const first = this.peek();
    if (this.accept('!') || this.accept('-'))
      return this.operation(first.text === '!' ? '!' : 'neg', [this.nested(() => this.unary())], first);
    let operand = this.indexed(this.atom());
    while (this.accept(':')) {
      if (this.peek().kind === 'number') unsupported(this.here(), 'bit vectors');
      operand = { kind: 'coercion', operand, type: this.type(), span: this.since(first) };
    }
    const { kind, text } = this.peek();
    if (kind === 'fixed' && BEYOND[text]) unsupported(this.here(), BEYOND[text]);
    if (this.at('->')) newerSyntax(this.here(), 'the field access `->`');
    if (kind === 'word' && text === 'is') newerSyntax(this.here(), 'the constructor test `is`');
    return operand;
  }

  protected indexed(start: Expr): Expr {
    let map = start;
    for (let length = 1; this.accept('['); this.chained(length++)) {
      const keys = this.separated(() => this.expression());
      const value = this.accept(':=') ? this.expression() : undefined;
      this.expect(']');
      map = { kind: 'index', map, keys, value, span: this.since(start.span) };
    }
    return map;
  }

  private atom(): Expr {
    const first = this.peek();
    const span = this.here();
    if (first.kind === 'number') {
      if (!/^\d+$/.test(first.text)) unsupported(span, first.text.includes('bv') ? 'bit vectors' : 'real numbers');
      return { kind: 'literal', value: BigInt(this.next().text), span };
    }
    if (first.kind === 'word') {
      const name = this.name();
      if (!this.at('(')) return { kind: 'name', name: name.text, span };
      return { kind: 'call', name, args: this.parenthesised(() => this.expression()), span: this.since(first) };
    }
    if (this.accept('true') || this.accept('false')) return { kind: 'literal', value: first.text === 'true', span };
    if (this.accept('old')) return this.operation('old', [this.enclosed()], first);
    if (this.accept('if')) {
      const after = (word: string): Expr => (this.expect(word), this.expression());
      return this.operation('if', [this.expression(), after('then'), after('else')], first);
    }
    if (this.at('|{'))
      unsupported(
        span,
        'code expressions `|{ }|`',
        'give the action a procedure of its own, and name it in `{:refines}`',
      );
    return this.at('(') ? { ...this.enclosed(), span: this.since(first) } : this.expected('an expression');
  }

  private enclosed(): Expr {
    this.expect('(');
    const binder = BINDERS.find((word) => this.at(word));
    const inner = binder ? this.binder(binder) : this.at('var') ? this.let() : this.expression();
    this.expect(')');
    return inner;
  }

  private binder(binder: (typeof BINDERS)[number]): Expr {
    const first = this.next();
    this.noTypeParameters();
    const bindings = this.separated(() => this.bindingGroup()).flat();
    this.expect('::');
    const triggers: Expr[][] = [];
    for (this.attributes(); this.accept('{'); this.attributes()) {
      triggers.push(this.separated(() => this.expression()));
      this.expect('}');
    }
    return { kind: 'binder', binder, bindings, triggers, body: this.expression(), span: this.since(first) };
  }

  private let(): Expr {
    const first = this.next();
    const names = this.separated(() => (this.attributes(), this.name()));
    this.expect(':=');
    const values = this.separated(() => this.expression());
    this.expect(';');
    return { kind: 'let', names, values, body: (this.attributes(), this.expression()), span: this.since(first) };
  }
}
