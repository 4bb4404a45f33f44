import { refuse } from '../../lam/elaborate/scope.js';
import type { SourceFile } from '../../../source/source.js';
import type { Attribute, Binding, Body, Call, Clause, Expr, Module, Name, Signature, Stmt } from './ast.js';
import { newerSyntax, unsupported } from './cursor.js';
import { ExpressionParser } from './expression-parser.js';

// The words with which declarations, and then clauses, start in later versions of Civl.
const NEWER_DECLARATIONS = [
  'yield',
  'async',
  'action',
  'atomic',
  'left',
  'right',
  'both',
  'pure',
  'link',
  'datatype',
  'invariant',
];
const NEWER_CLAUSES = ['refines', 'preserves', 'creates', 'asserts'];

class Parser extends ExpressionParser {
  private readonly module: Module = {
    types: [],
    constants: [],
    functions: [],
    axioms: [],
    globals: [],
    procedures: [],
    implementations: [],
  };

  parse(): Module {
    while (this.peek().kind !== 'end') this.declaration();
    return this.module;
  }

  private declaration(): void {
    const { module } = this;
    const first = this.peek();
    if (this.at('axiom')) module.axioms.push(this.clause());
    else if (this.at('var')) module.globals.push(...this.variables());
    else if (this.accept('type')) this.types();
    else if (this.accept('const')) this.constants();
    else if (this.at('function')) this.function();
    else if (this.at('procedure')) this.procedure();
    else if (this.at('implementation')) this.implementation();
    else if (NEWER_DECLARATIONS.includes(first.text)) {
      const words = ['action', 'datatype'].includes(first.text) ? first.text : `${first.text} ${this.peek(1).text}`;
      newerSyntax(this.here(), `\`${words}\``);
    } else if (['<', '>', '->'].some((arrow) => this.at(arrow)))
      newerSyntax(this.here(), 'a mover type written as an arrow');
    else this.expected('a declaration');
  }

  private ended<Value>(value: Value): Value {
    this.expect(';');
    return value;
  }

  private variables(): Binding[] {
    this.expect('var');
    const attributes = this.attributes();
    return this.ended(this.separated(() => this.bindingGroup(attributes)).flat());
  }

  private types(): void {
    const attributes = this.attributes();
    const declarations = this.separated(() => {
      const name = this.name();
      const parameters: Name[] = [];
      while (this.peek().kind === 'word') parameters.push(this.name());
      return { name, parameters, attributes, span: name.span, synonym: this.accept('=') ? this.type() : undefined };
    });
    this.module.types.push(...this.ended(declarations));
  }

  private constants(): void {
    const attributes = this.attributes();
    const unique = this.accept('unique');
    const bindings = this.bindingGroup(attributes);
    if (this.peek().text === 'uses') newerSyntax(this.here(), '`uses`');
    if (this.peek().text === 'extends') unsupported(this.here(), '`extends`');
    this.module.constants.push(...this.ended(bindings).map((binding) => ({ ...binding, unique })));
  }

  /** Of a function's parameter, only the type need be written. */
  private formal(): Binding & { readonly named: boolean } {
    const attributes = this.attributes();
    const named = this.at(':', 1);
    const name = named ? this.name() : { text: '', span: this.here() };
    if (named) this.next();
    return { name, named, attributes, type: this.type(), span: name.span };
  }

  private function(): void {
    const first = this.next();
    const [attributes, name] = [this.attributes(), this.name()];
    this.noTypeParameters();
    const written = this.parenthesised(() => this.formal());
    // In `f(x, y: int)`, what was read as the type `x` is a name.
    const inputs = written.map((input, index): Binding => {
      const later = written.slice(index).find(({ named }) => named);
      if (input.named || !later || input.type.kind !== 'name') return input;
      return { ...input, name: { text: input.type.name, span: input.span }, type: later.type };
    });
    const [result] = this.accept('returns')
      ? this.parenthesised(() => this.formal().type)
      : [(this.expect(':'), this.type())];
    const span = this.since(first);
    const body = this.accept('{') ? this.expression() : undefined;
    if (body) this.expect('}');
    if (this.peek().text === 'uses') newerSyntax(this.here(), '`uses`');
    if (!body) this.expect(';');
    this.module.functions.push({ name, attributes, inputs, result: result ?? this.expected('a result'), body, span });
  }

  private signature(): Signature {
    const first = this.next();
    const [attributes, name] = [this.attributes(), this.name()];
    this.noTypeParameters();
    const formals = (): Binding[] => this.parenthesised(() => this.bindingGroup()).flat();
    const inputs = formals();
    return { name, attributes, inputs, outputs: this.accept('returns') ? formals() : [], span: this.since(first) };
  }

  private implementation(): void {
    const signature = this.signature();
    const [mark] = [...signature.inputs, ...signature.outputs].flatMap(({ attributes }) => attributes);
    if (mark) refuse('type', mark.span, "an implementation's parameters take their attributes from its procedure");
    this.module.implementations.push({ ...signature, body: this.body() });
  }

  private procedure(): void {
    const signature = this.signature();
    const bodiless = this.accept(';');
    const [requires, ensures, modifies]: [Clause[], Clause[], Name[]] = [[], [], []];
    for (;;) {
      const ahead = this.at('free') ? 1 : 0;
      if (this.at('requires', ahead)) requires.push(this.clause());
      else if (this.at('ensures', ahead)) ensures.push(this.clause());
      else if (this.accept('modifies'))
        modifies.push(...this.ended(this.at(';') ? [] : this.separated(() => this.name())));
      else if (NEWER_CLAUSES.includes(this.peek().text)) newerSyntax(this.here(), `the clause \`${this.peek().text}\``);
      else break;
    }
    this.module.procedures.push({ ...signature, requires, ensures, modifies });
    if (!bodiless) this.module.implementations.push({ ...signature, body: this.body() });
  }

  /** A keyword, attributes and a formula. */
  private clause(): Clause {
    const first = this.peek();
    const free = this.accept('free');
    const { text: keyword } = this.next();
    const attributes = this.attributes();
    if (this.at('call')) newerSyntax(this.here(), `\`${keyword} call\``);
    return { free, attributes, formula: this.ended(this.expression()), span: this.since(first) };
  }

  private body(): Body {
    this.expect('{');
    const locals: Binding[] = [];
    while (this.at('var')) locals.push(...this.variables());
    const statements = this.statements();
    return { locals, statements, end: this.since(this.peek(-1)) };
  }

  /** Up to and with the closing brace. */
  private statements(): Stmt[] {
    const statements: Stmt[] = [];
    while (!this.accept('}')) statements.push(this.nested(() => this.statement()));
    return statements;
  }

  private block(): Stmt[] {
    this.expect('{');
    return this.statements();
  }

  private guard(): Expr | undefined {
    this.expect('(');
    const condition = this.accept('*') ? undefined : this.expression();
    this.expect(')');
    return condition;
  }

  private statement(): Stmt {
    const first = this.peek();
    const names = (): Name[] => this.separated(() => this.name());
    const end = (): { span: Stmt['span'] } => (this.expect(';'), { span: this.since(first) });
    if (first.kind === 'word' && this.at(':', 1)) {
      const name = this.name();
      this.next();
      return { kind: 'label', name, span: name.span };
    }
    if (first.kind === 'word') {
      const targets = this.separated(() => this.target());
      this.expect(':=');
      this.attributes();
      return { kind: 'assign', targets, values: this.separated(() => this.expression()), ...end() };
    }
    if (this.at('assert') || this.at('assume')) {
      const clause = this.clause();
      return { kind: first.text as 'assert' | 'assume', clause, span: clause.span };
    }
    if (this.accept('havoc')) return { kind: 'havoc', names: names(), ...end() };
    if (this.accept('goto')) return { kind: 'goto', labels: names(), ...end() };
    if (this.accept('yield') || this.accept('return')) return { kind: first.text as 'yield' | 'return', ...end() };
    if (this.accept('break')) return { kind: 'break', label: this.at(';') ? undefined : this.name(), ...end() };
    if (this.accept('par')) {
      const attributes = this.attributes();
      return { kind: 'par', calls: this.separated(() => this.call(attributes), '|'), ...end() };
    }
    if (this.accept('if')) {
      const [condition, span, then] = [this.guard(), this.since(first), this.block()];
      const otherwise = !this.accept('else')
        ? []
        : this.at('if')
          ? [this.nested(() => this.statement())]
          : this.block();
      return { kind: 'if', condition, then, else: otherwise, span };
    }
    if (this.accept('while')) {
      const [condition, span] = [this.guard(), this.since(first)];
      const invariants: Clause[] = [];
      while (this.at('invariant', this.at('free') ? 1 : 0)) invariants.push(this.clause());
      return { kind: 'while', condition, invariants, body: this.block(), span };
    }
    const kind = this.accept('async') ? 'async' : 'call';
    if (this.at('free')) unsupported(this.here(), '`free call`');
    if (!this.accept('call')) this.expected('a statement');
    if (this.at('forall')) unsupported(this.here(), '`call forall`');
    const call = this.call(this.attributes());
    const { span } = end();
    return { kind, calls: [{ ...call, span }], span };
  }

  private target(): Expr {
    const { text, span } = this.name();
    const target = this.indexed({ kind: 'name', name: text, span });
    if (this.at('->')) newerSyntax(this.here(), 'the field access `->`');
    if (this.at('(') && this.unpacks()) newerSyntax(span, 'an assignment that unpacks a constructor');
    return target;
  }

  /** Tells `C(x) := e` from a call that lacks its `call`. */
  private unpacks(): boolean {
    let ahead = 1;
    while (this.peek(ahead).kind === 'word' || this.at(',', ahead)) ahead++;
    return this.at(')', ahead) && this.at(':=', ahead + 1);
  }

  private call(attributes: readonly Attribute[]): Call {
    const first = this.peek();
    const results = this.at('(', 1) ? [] : this.separated(() => this.name());
    if (results.length > 0) this.expect(':=');
    const [callee, args] = [this.name(), this.parenthesised(() => this.expression())];
    return { callee, args, results, attributes, span: this.since(first) };
  }
}

/** Stops at the first error, by `refuse`. */
export function parseBoogie(file: SourceFile): Module {
  return new Parser(file).parse();
}
