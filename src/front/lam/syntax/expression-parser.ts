import type { IToken } from 'chevrotain';
import { PRECEDENCE } from '../../../core/notation/precedence.js';
import { MAX_CHAIN, TOO_LONG } from '../../../source/limits.js';
import { joinSpans } from '../../../source/source.js';
import type { BinaryOperator, BinderKind, Binding, Expr, Name, TypeExpr } from './ast.js';
import { BaseParser } from './base-parser.js';
import { Integer, retag, T, Word } from './lexer.js';

type Link =
  | { readonly operator: BinaryOperator; readonly operand: Expr; readonly negated?: boolean }
  | { readonly operator: 'is'; readonly name: Name };

/** Builds the tree of `first op operand op operand ...` by operator precedence. */
function associate(first: Expr, links: readonly Link[]): Expr {
  const operands = [first];
  const operators: Extract<Link, { operand: Expr }>[] = [];
  const reduceFrom = (level: number): void => {
    while (operators.length > 0 && PRECEDENCE[operators.at(-1)!.operator] >= level) {
      const [left, right] = operands.splice(-2);
      const [{ operator, negated }, span] = [operators.pop()!, joinSpans(left.span, right.span)];
      operands.push(negated ? { kind: 'notIn', left, right, span } : { kind: 'binary', operator, left, right, span });
    }
  };
  for (const link of links) {
    reduceFrom(PRECEDENCE[link.operator] + (link.operator === '==>' ? 1 : 0));
    if (link.operator === 'is') {
      const target = operands.pop()!;
      operands.push({ kind: 'is', target, name: link.name, span: joinSpans(target.span, link.name.span) });
    } else {
      operators.push(link);
      operands.push(link.operand);
    }
  }
  reduceFrom(0);
  return operands[0];
}

const OPERATORS = Object.keys(PRECEDENCE).filter((operator) => operator !== 'is') as BinaryOperator[];

export abstract class ExpressionParser extends BaseParser {
  protected readonly type = this.RULE('type', (): TypeExpr => {
    const first = this.LA(1);
    const name = this.OR({ DEF: [{ ALT: () => this.SUBRULE(this.name) }], ERR_MSG: 'a type' });
    let args: TypeExpr[] = [];
    let split = false;
    this.OPTION(() => {
      this.CONSUME(T['<']);
      args = this.commaSeparated(1, () => this.nested(() => this.SUBRULE(this.type)));
      this.OR1({
        DEF: [{ ALT: () => this.CONSUME(T['>']) }, { GATE: () => this.splitGreaterEqual(), ALT: () => (split = true) }],
        ERR_MSG: '`>`',
      });
    });
    return this.ACTION(() => ({
      name,
      args,
      span: split ? this.file.span(first.startOffset, this.LA(1).startOffset) : this.since(first),
    }));
  });

  /** In `set<int>= {}` the lexer saw `>=`: takes the `>` and leaves the `=`. Likewise for `>>`. */
  private splitGreaterEqual(): boolean {
    if (!this.at('>=') && !this.at('>>')) return false;
    const rest = this.at('>=') ? '=' : '>';
    const token = retag(this.LA(1), T[rest]);
    token.image = rest;
    token.startOffset++;
    return true;
  }

  /** `x: T`, or `x, y: T`. */
  protected readonly bindingGroup = this.RULE('bindingGroup', (): Binding[] => {
    const names = this.SUBRULE(this.names);
    this.CONSUME(T[':']);
    const type = this.SUBRULE(this.type);
    return this.ACTION(() => names.map((name) => ({ name, type })));
  });

  protected readonly bindings = this.RULE('bindings', (): Binding[] =>
    this.commaSeparated(1, () => this.SUBRULE(this.bindingGroup)).flat(),
  );

  protected readonly expression = this.RULE('expression', (): Expr => {
    const links: Link[] = [];
    const first = this.nested(() => {
      const operand = this.SUBRULE(this.unary);
      this.MANY(() => this.chained(links.push(this.SUBRULE(this.link))));
      return operand;
    });
    return this.ACTION(() => associate(first, links));
  });

  private chained(length: number): void {
    if (length > MAX_CHAIN) this.overLimit(this.spanOf(this.LA(0)), TOO_LONG);
  }

  private readonly operators = OPERATORS.map((operator) => ({
    ALT: (): BinaryOperator => (this.CONSUME(T[operator]), operator),
  }));

  private readonly link = this.RULE('link', (): Link =>
    this.OR<Link>([
      { ALT: () => ({ operator: this.OR1(this.operators), operand: this.SUBRULE(this.unary) }) },
      {
        ALT: () => (
          this.CONSUME(T['!']),
          this.CONSUME1(T.in),
          { operator: 'in', negated: true, operand: this.SUBRULE1(this.unary) }
        ),
      },
      { ALT: () => (this.CONSUME(T.is), { operator: 'is', name: this.SUBRULE(this.name) }) },
    ]),
  );

  protected readonly expressions = this.RULE('expressions', (): Expr[] =>
    this.commaSeparated(1, () => this.SUBRULE(this.expression)),
  );

  protected readonly argumentList = this.RULE('argumentList', (): Expr[] => {
    this.CONSUME(T['(']);
    const args = this.OPTION(() => this.SUBRULE(this.expressions));
    this.CONSUME(T[')']);
    return args ?? [];
  });

  private readonly unary = this.RULE('unary', (): Expr => {
    const prefixes: IToken[] = [];
    this.MANY(() =>
      this.chained(
        prefixes.push(
          this.OR([
            { ALT: () => this.CONSUME(T['!']) },
            { ALT: () => this.CONSUME(T['-']) },
            { ALT: () => this.CONSUME(T['~']) },
          ]),
        ),
      ),
    );
    const operand = this.SUBRULE(this.postfix);
    return prefixes.reduceRight<Expr>(
      (inner, token) => ({
        kind: 'unary',
        operator: token.image as '!' | '-' | '~',
        operand: inner,
        span: this.since(token),
      }),
      operand,
    );
  });

  protected readonly postfix = this.RULE('postfix', (): Expr => {
    const first = this.LA(1);
    let target = this.SUBRULE(this.primary);
    let length = 0;
    this.MANY(() => {
      target = this.SUBRULE(this.suffix, { ARGS: [target, first] });
      this.chained(++length);
    });
    return target;
  });

  private readonly suffix = this.RULE('suffix', (target: Expr, first: IToken): Expr =>
    this.OR<Expr>([
      {
        ALT: () => {
          this.CONSUME(T['.']);
          const name = this.SUBRULE(this.plainName);
          return this.ACTION(() => ({ kind: 'field', target, name, span: this.since(first) }));
        },
      },
      {
        ALT: () => {
          this.CONSUME(T['[']);
          const index = this.OPTION({ GATE: () => !this.at('..'), DEF: () => this.SUBRULE(this.expression) });
          const value = this.OPTION1(() => (this.CONSUME(T[':=']), this.SUBRULE1(this.expression)));
          const range = this.OPTION2({
            GATE: () => !value,
            DEF: () => (this.CONSUME(T['..']), { to: this.OPTION3(() => this.SUBRULE2(this.expression)) }),
          });
          this.CONSUME(T[']']);
          return this.ACTION((): Expr => {
            const span = this.since(first);
            if (range) return { kind: 'slice', target, from: index, to: range.to, span };
            if (!index) this.reject(span, 'an index is missing between the brackets');
            return value ? { kind: 'update', target, index, value, span } : { kind: 'index', target, index, span };
          });
        },
      },
    ]),
  );

  private readonly primaries = [
    { GATE: (): boolean => this.atComprehension(), ALT: (): Expr => this.SUBRULE(this.binder) },
    {
      GATE: (): boolean => this.atWord('new') && this.atName(2) && this.at('(', 3),
      ALT: (): Expr => this.SUBRULE(this.allocation),
    },
    { ALT: (): Expr => this.SUBRULE(this.reference) },
    {
      ALT: (): Expr => {
        const token = this.CONSUME(Integer);
        return this.ACTION(() => ({ kind: 'int', value: BigInt(token.image), span: this.spanOf(token) }));
      },
    },
    { ALT: (): Expr => ({ kind: 'bool', value: true, span: this.spanOf(this.CONSUME(T.true)) }) },
    { ALT: (): Expr => ({ kind: 'bool', value: false, span: this.spanOf(this.CONSUME(T.false)) }) },
    { ALT: (): Expr => ({ kind: 'self', span: this.spanOf(this.CONSUME(T.self)) }) },
    { ALT: (): Expr => ({ kind: 'nobody', span: this.spanOf(this.CONSUME(T.nobody)) }) },
    {
      ALT: (): Expr => {
        const first = this.CONSUME(T['(']);
        const inner = this.SUBRULE(this.expression);
        this.CONSUME(T[')']);
        return { ...inner, span: this.since(first) };
      },
    },
    {
      ALT: (): Expr => {
        const first = this.CONSUME(T['{']);
        const items = this.OPTION(() => this.SUBRULE(this.expressions)) ?? [];
        this.CONSUME(T['}']);
        return { kind: 'setOf', items, span: this.since(first) };
      },
    },
    {
      ALT: (): Expr => {
        const first = this.CONSUME(T['[']);
        const items = this.OPTION1(() => this.SUBRULE1(this.expressions)) ?? [];
        this.CONSUME(T[']']);
        return { kind: 'seqOf', items, span: this.since(first) };
      },
    },
    { ALT: (): Expr => this.SUBRULE(this.conditional) },
    { ALT: (): Expr => this.SUBRULE(this.letIn) },
  ];

  private readonly primary = this.RULE('primary', (): Expr =>
    this.OR({ DEF: this.primaries, ERR_MSG: 'an expression' }),
  );

  private atComprehension(): boolean {
    return !this.atName() || (this.atWord('set', 'map') && this.atName(2) && this.at(':', 3));
  }

  private readonly reference = this.RULE('reference', (): Expr => {
    const first = this.CONSUME(Word);
    const args = this.OPTION(() => this.SUBRULE(this.argumentList));
    const name = this.nameOf(first);
    return args ? { kind: 'apply', name, args, span: this.since(first) } : { kind: 'name', name, span: name.span };
  });

  private readonly allocation = this.RULE('allocation', (): Expr => {
    const first = this.CONSUME(Word);
    const record = this.SUBRULE(this.name);
    this.CONSUME(T['(']);
    const one = (): { field: Name; value: Expr } => {
      const field = this.SUBRULE1(this.name);
      this.CONSUME(T[':']);
      return { field, value: this.SUBRULE(this.expression) };
    };
    const given = this.OPTION(() => this.commaSeparated(1, one)) ?? [];
    this.CONSUME(T[')']);
    return { kind: 'new', record, given, span: this.since(first) };
  });

  private readonly conditional = this.RULE('conditional', (): Expr => {
    const first = this.CONSUME(T.if);
    const condition = this.SUBRULE(this.expression);
    this.CONSUME(T.then);
    const then = this.SUBRULE1(this.expression);
    this.CONSUME(T.else);
    return { kind: 'if', condition, then, else: this.SUBRULE2(this.expression), span: this.since(first) };
  });

  private readonly letIn = this.RULE('letIn', (): Expr => {
    const first = this.CONSUME(T.let);
    const name = this.SUBRULE(this.name);
    this.CONSUME(T['=']);
    const value = this.SUBRULE(this.expression);
    this.CONSUME(T['::']);
    return { kind: 'let', name, value, body: this.SUBRULE1(this.expression), span: this.since(first) };
  });

  private readonly binder = this.RULE('binder', (): Expr => {
    const first = this.OR([
      { ALT: () => this.CONSUME(T.forall) },
      { ALT: () => this.CONSUME(T.exists) },
      { ALT: () => this.CONSUME(Word) },
    ]);
    const bindings = this.SUBRULE(this.bindings);
    const triggers: Expr[][] = [];
    this.MANY({
      GATE: () => this.atWord('trigger'),
      DEF: () => (this.CONSUME1(Word), triggers.push(this.SUBRULE(this.expressions))),
    });
    this.CONSUME(T['::']);
    const body = this.SUBRULE(this.expression);
    return { kind: 'binder', binder: first.image as BinderKind, bindings, triggers, body, span: this.since(first) };
  });
}
