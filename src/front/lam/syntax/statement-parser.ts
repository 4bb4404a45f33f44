import { EOF } from 'chevrotain';
import { ISOLATIONS } from '../../../lower/transactions/transaction.js';
import { MAX_LAYER } from '../../../source/limits.js';
import { didYouMean, listed } from '../../../source/words.js';
import type { Binding, Block, Call, Clause, Expr, Layers, LinearMode, Stmt, VariableDecl } from './ast.js';
import { ExpressionParser } from './expression-parser.js';
import { Integer, T, Word } from './lexer.js';

/** A statement before its span and label are known. */
type Bare<S = Stmt> = S extends Stmt ? Omit<S, 'span' | 'label'> : never;

const STATEMENT_WORDS = [
  ...'var havoc assert assume yield atomic ghost if while break continue return call par async'.split(' '),
  ...['linearize', 'fence', 'transaction'],
];

const FOREIGN_STATEMENTS: Readonly<Record<string, string>> = {
  int: 'declare a local as `var i: int = 0;`',
  bool: 'declare a local as `var b: bool = false;`',
  for: 'write `for i in 0..n { ... }`',
  do: 'write `do { ... } while (c);`',
  elif: 'write `else if`',
  mfence: 'write `fence;`',
  goto: 'label a block or a loop, and leave it with `break LABEL;`',
};

export abstract class StatementParser extends ExpressionParser {
  /** Whether the next tokens can only start a declaration: a sign that a `}` is missing. */
  protected abstract atDeclaration(): boolean;

  protected readonly bindingList = this.RULE('bindingList', (): Binding[] => {
    this.CONSUME(T['(']);
    const bindings = this.OPTION(() => this.SUBRULE(this.bindings));
    this.CONSUME(T[')']);
    return bindings ?? [];
  });

  /** Consumes one of the words, and returns it. */
  protected word<Choice extends string>(...choices: readonly Choice[]): Choice {
    const { image } = this.LA(1);
    this.ACTION(() => {
      const quoted = choices.map((choice) => `\`${choice}\``);
      if (!this.atWord(...choices)) this.expected(listed(quoted, 'or'), didYouMean(image, choices));
    });
    this.consume(9, Word);
    return image as Choice;
  }

  private readonly layerNumber = this.RULE('layerNumber', (): number => {
    const token = this.CONSUME(Integer);
    if (Number(token.image) > MAX_LAYER) {
      this.diagnostics.error('limit', this.spanOf(token), `layer numbers go up to ${MAX_LAYER}`);
    }
    return Number(token.image);
  });

  /** `@n`, `@[a,b]` or nothing. */
  protected readonly layers = this.RULE('layers', (): Layers | undefined =>
    this.OPTION(() => {
      const first = this.CONSUME(T['@']);
      const ends: number[] = [];
      this.OR({
        DEF: [
          { ALT: () => ends.push(this.SUBRULE(this.layerNumber)) },
          {
            ALT: () => {
              this.CONSUME(T['[']);
              ends.push(this.SUBRULE1(this.layerNumber));
              this.CONSUME(T[',']);
              ends.push(this.SUBRULE2(this.layerNumber));
              this.CONSUME(T[']']);
            },
          },
        ],
        ERR_MSG: 'a layer, as in `@1` or `@[1,2]`',
      });
      return { low: ends[0], high: ends.at(-1)!, span: this.since(first) };
    }),
  );

  /** `linear(domain) a@1, b: T`, where only a name and the type must be there. An `inferred` type may be missing. */
  protected readonly variableGroup = this.RULE('variableGroup', (inferred?: boolean): VariableDecl[] => {
    const linear = this.OPTION({
      GATE: () => this.atWord('linear', 'linear_in', 'linear_out') && (this.atName(2) || this.at('(', 2)),
      DEF: () => {
        const first = this.CONSUME(Word);
        const domain = this.OPTION1(() => {
          this.CONSUME(T['(']);
          const name = this.SUBRULE(this.name);
          this.CONSUME(T[')']);
          return name;
        });
        return { mode: first.image as LinearMode, domain, span: this.since(first) };
      },
    });
    const names = this.commaSeparated(1, () => ({ name: this.SUBRULE1(this.name), layers: this.SUBRULE(this.layers) }));
    if (inferred && this.at('=')) return names.map((name) => ({ ...name, linear }) as VariableDecl);
    this.CONSUME(T[':']);
    const type = this.SUBRULE(this.type);
    const length = this.OPTION2(() => {
      this.CONSUME(T['[']);
      const value = this.SUBRULE(this.expression);
      this.CONSUME(T[']']);
      return value;
    });
    return names.map((name) => ({ ...name, type, length, linear }));
  });

  protected readonly variableList = this.RULE('variableList', (inferred?: boolean): VariableDecl[] =>
    this.commaSeparated(1, () => this.SUBRULE(this.variableGroup, { ARGS: [inferred] })).flat(),
  );

  protected readonly variables = this.RULE('variables', (): Bare & { kind: 'var' } => {
    this.CONSUME(T.var);
    const variables = this.SUBRULE(this.variableList, { ARGS: [true] });
    const values = this.OPTION(() => (this.CONSUME(T['=']), this.SUBRULE(this.expressions))) ?? [];
    this.CONSUME(T[';']);
    return { kind: 'var', variables, values };
  });

  /** `word@layers formula;` */
  protected readonly clause = this.RULE('clause', (): Clause => {
    const first = this.CONSUME(Word);
    const layers = this.SUBRULE(this.layers);
    const formula = this.SUBRULE(this.expression);
    this.CONSUME(T[';']);
    return { layers, formula, span: this.since(first) };
  });

  protected readonly block = this.RULE('block', (): Block => {
    const first = this.CONSUME(T['{']);
    const statements: Stmt[] = [];
    const ended = (): boolean => this.at('}') || this.LA(1).tokenType === EOF || this.atDeclaration();
    const resumes = (depth: number): boolean =>
      this.atDeclaration() ||
      (depth <= 0 && (this.at('}') || this.at(';', 0) || this.atLineStart()) && !this.at('else') && !this.at(';'));
    this.ACTION(() => {
      while (!ended()) {
        const statement = this.recovering(() => this.nested(() => this.SUBRULE(this.statement)), resumes);
        if (statement) statements.push(statement);
      }
      if (!this.at('}')) this.reject(this.spanOf(first), 'this `{` is never closed', 'add the missing `}`');
    });
    this.CONSUME(T['}']);
    return { statements, span: this.since(first) };
  });

  private readonly statements = [
    { ALT: (): Bare => this.SUBRULE(this.variables) },
    { ALT: (): Bare => this.SUBRULE(this.ifStatement) },
    { ALT: (): Bare => this.SUBRULE(this.whileStatement) },
    { GATE: (): boolean => this.atWord('for') && this.atName(2), ALT: (): Bare => this.SUBRULE(this.forStatement) },
    {
      GATE: (): boolean => this.atWord('do') && (this.atName(2) || this.at('{', 2)),
      ALT: (): Bare => this.SUBRULE(this.doStatement),
    },
    { ALT: (): Bare => ({ kind: 'block', body: this.SUBRULE(this.block) }) },
    {
      GATE: (): boolean => this.atWord('atomic', 'ghost') && this.at('{', 2),
      ALT: (): Bare => ({ kind: this.CONSUME(Word).image as 'atomic' | 'ghost', body: this.SUBRULE1(this.block) }),
    },
    {
      GATE: (): boolean => this.atWord('transaction') && (this.atName(2) || this.at('{', 2)),
      ALT: (): Bare => this.SUBRULE(this.transaction),
    },
    {
      ALT: (): Bare => {
        const statement = this.SUBRULE(this.simple);
        this.CONSUME(T[';']);
        return statement;
      },
    },
  ];

  private readonly statement = this.RULE('statement', (): Stmt => {
    const label = this.OPTION({
      GATE: () => this.at(':', 2),
      DEF: () => {
        const name = this.SUBRULE(this.name);
        this.CONSUME(T[':']);
        return name;
      },
    });
    const first = this.LA(1);
    const statement = this.OR({ DEF: this.statements, ERR_MSG: 'a statement' });
    return { ...statement, label, span: this.since(first) };
  });

  private readonly simples = [
    {
      GATE: (): boolean =>
        this.atWord('linearize') && !([':=', '+=', '-=', '=', ',', '[', '.'] as const).some((next) => this.at(next, 2)),
      ALT: (): Bare => (this.CONSUME(Word), { kind: 'linearize', thread: this.SUBRULE(this.expression) }),
    },
    {
      GATE: (): boolean => this.atWord('fence') && this.at(';', 2),
      ALT: (): Bare => (this.CONSUME1(Word), { kind: 'fence' }),
    },
    {
      GATE: (): boolean => this.atWord('free') && this.atName(2),
      ALT: (): Bare => (this.CONSUME2(Word), { kind: 'free', object: this.SUBRULE3(this.expression) }),
    },
    { GATE: (): boolean => this.atName(), ALT: (): Bare => this.SUBRULE(this.assignment) },
    { ALT: (): Bare => (this.CONSUME(T.havoc), { kind: 'havoc', targets: this.SUBRULE(this.targets) }) },
    {
      ALT: (): Bare => {
        this.CONSUME(T.assert);
        return { kind: 'assert', layers: this.SUBRULE(this.layers), formula: this.SUBRULE(this.expression) };
      },
    },
    { ALT: (): Bare => (this.CONSUME(T.assume), { kind: 'assume', formula: this.SUBRULE1(this.expression) }) },
    {
      ALT: (): Bare => {
        this.CONSUME(T.yield);
        const layers = this.SUBRULE1(this.layers);
        return { kind: 'yield', layers, formula: this.OPTION(() => this.SUBRULE2(this.expression)) };
      },
    },
    {
      ALT: (): Bare => (this.CONSUME(T.break), { kind: 'break', target: this.OPTION1(() => this.SUBRULE(this.name)) }),
    },
    {
      ALT: (): Bare => {
        this.CONSUME(T.continue);
        return { kind: 'continue', target: this.OPTION2(() => this.SUBRULE1(this.name)) };
      },
    },
    {
      ALT: (): Bare => {
        this.CONSUME(T.return);
        return { kind: 'return', values: this.OPTION3(() => this.SUBRULE(this.expressions)) ?? [] };
      },
    },
    { ALT: (): Bare => (this.CONSUME(T.call), { kind: 'call', call: this.SUBRULE(this.call) }) },
    { ALT: (): Bare => (this.CONSUME(T.async), { kind: 'async', call: this.SUBRULE1(this.call) }) },
    {
      ALT: (): Bare => {
        this.CONSUME(T.par);
        const arms = [this.SUBRULE2(this.call)];
        this.MANY(() => (this.CONSUME(T['|']), arms.push(this.SUBRULE3(this.call))));
        return { kind: 'par', arms };
      },
    },
  ];

  private readonly simple = this.RULE('simple', (): Bare => this.OR({ DEF: this.simples, ERR_MSG: 'a statement' }));

  private readonly targets = this.RULE('targets', (): Expr[] =>
    this.commaSeparated(1, () => this.SUBRULE(this.postfix)),
  );

  private readonly assignment = this.RULE('assignment', (): Bare => {
    const first = this.LA(1);
    const targets = this.SUBRULE(this.targets);
    const target = targets.length === 1 ? targets[0] : undefined;
    if (target?.kind === 'apply' && (this.at(';') || this.at('}') || this.atLineStart()) && !this.at(':='))
      return {
        kind: 'call',
        call: { callee: target.name, args: target.args, results: [], commit: false, span: target.span },
      };
    if (target && (this.at('+=') || this.at('-='))) {
      const operator = this.at('+=') ? '+' : '-';
      this.SKIP_TOKEN();
      return { kind: 'increase', operator, target, value: this.SUBRULE(this.expression) };
    }
    this.ACTION(() => {
      if (this.at(':=') || this.at('=')) return;
      const keyword = didYouMean(first.image, STATEMENT_WORDS);
      if (Object.hasOwn(FOREIGN_STATEMENTS, first.image))
        this.reject(this.spanOf(first), `\`${first.image}\` starts no statement`, FOREIGN_STATEMENTS[first.image]);
      if (keyword && first.image.length > 2)
        this.reject(this.spanOf(first), `\`${first.image}\` starts no statement`, keyword);
    });
    this.CONSUME(T[':=']);
    return { kind: 'assign', targets, values: this.SUBRULE(this.expressions) };
  });

  private readonly call = this.RULE('call', (): Call => {
    const first = this.LA(1);
    const mark = { GATE: (): boolean => this.atWord('commit') && this.atName(2) };
    const before = this.OPTION({ ...mark, DEF: () => this.CONSUME(Word) });
    const results = this.OPTION1({
      GATE: () => !this.at('(', 2),
      DEF: () => {
        const targets = this.SUBRULE(this.targets);
        this.CONSUME(T[':=']);
        return targets;
      },
    });
    const after = this.OPTION2({ ...mark, DEF: () => this.CONSUME1(Word) });
    const callee = this.SUBRULE(this.name);
    const args = this.SUBRULE(this.argumentList);
    return { callee, args, results: results ?? [], commit: Boolean(before ?? after), span: this.since(first) };
  });

  /** `(e)`, or `(*)` for an arbitrary choice. */
  private readonly condition = this.RULE('condition', (): Expr | undefined => {
    this.CONSUME(T['(']);
    const condition = this.OR<Expr | undefined>({
      DEF: [{ ALT: () => void this.CONSUME(T['*']) }, { ALT: () => this.SUBRULE(this.expression) }],
      ERR_MSG: 'a condition or `*`',
    });
    this.CONSUME(T[')']);
    return condition;
  });

  private readonly ifStatement = this.RULE('ifStatement', (): Bare => {
    this.CONSUME(T.if);
    const condition = this.SUBRULE(this.condition);
    const then = this.SUBRULE(this.block);
    const otherwise = this.OPTION(() => {
      this.CONSUME(T.else);
      const first = this.LA(1);
      return this.OR<Block>({
        DEF: [
          { ALT: () => this.SUBRULE1(this.block) },
          {
            ALT: () => {
              const chained = this.nested(() => this.SUBRULE(this.ifStatement));
              const span = this.since(first);
              return { statements: [{ ...chained, span }], span };
            },
          },
        ],
        ERR_MSG: '`{`',
      });
    });
    return { kind: 'if', condition, then, else: otherwise };
  });

  private readonly transaction = this.RULE('transaction', (): Bare => {
    this.CONSUME(Word);
    const isolation = this.word(...ISOLATIONS);
    const invariants: Clause[] = [];
    this.MANY({ GATE: () => this.atWord('invariant'), DEF: () => invariants.push(this.SUBRULE(this.clause)) });
    return { kind: 'transaction', isolation, invariants, body: this.SUBRULE(this.block) };
  });

  private readonly loopClauses = this.RULE('loopClauses', (): { invariants: Clause[]; measures: Clause[] } => {
    const invariants: Clause[] = [];
    const measures: Clause[] = [];
    this.MANY({
      GATE: () => this.atWord('invariant', 'decreases'),
      DEF: () => (this.atWord('invariant') ? invariants : measures).push(this.SUBRULE(this.clause)),
    });
    return { invariants, measures };
  });

  private readonly whileStatement = this.RULE('whileStatement', (): Bare => {
    this.CONSUME(T.while);
    const condition = this.SUBRULE(this.condition);
    return { kind: 'while', condition, ...this.SUBRULE(this.loopClauses), body: this.SUBRULE(this.block) };
  });

  private readonly forStatement = this.RULE('forStatement', (): Bare => {
    this.CONSUME(Word);
    const name = this.SUBRULE(this.name);
    this.CONSUME(T.in);
    const from = this.SUBRULE(this.expression);
    this.CONSUME(T['..']);
    const range = { name, from, to: this.SUBRULE1(this.expression) };
    return { kind: 'while', range, ...this.SUBRULE(this.loopClauses), body: this.SUBRULE(this.block) };
  });

  private readonly doStatement = this.RULE('doStatement', (): Bare => {
    this.CONSUME(Word);
    const [clauses, body] = [this.SUBRULE(this.loopClauses), this.SUBRULE(this.block)];
    this.CONSUME(T.while);
    const condition = this.SUBRULE(this.condition);
    this.CONSUME(T[';']);
    return { kind: 'while', testsLast: true, ...clauses, body, condition };
  });
}
