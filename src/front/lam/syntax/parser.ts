import { EOF, type IToken } from 'chevrotain';
import type { Diagnostics } from '../../../source/diagnostic.js';
import type { SourceFile } from '../../../source/source.js';
import { didYouMean } from '../../../source/words.js';
import {
  MEMORY_MODELS,
  type ActionDecl,
  type Argument,
  type Clause,
  type Constructor,
  type Decl,
  type DeclBody,
  type Guard,
  type Instance,
  type Name,
  type ProcDecl,
  type RecordDecl,
  type Signature,
  type VariableDecl,
} from './ast.js';
import { T, Text, Word } from './lexer.js';
import { StatementParser } from './statement-parser.js';

const ACTION_MODIFIERS = ['left', 'right', 'both', 'atomic', 'ghost'];
const PROC_MODIFIERS = ['left', 'right', 'both', 'export', 'inline'];
const MODIFIERS = [...ACTION_MODIFIERS, 'export', 'inline'];
const GUARDS = ['guarded_by', 'write_guarded_by'];
const KEYWORDS =
  'import type datatype record const axiom function permissions var init invariant rely action proc memory'.split(' ');

const FOREIGN_WORDS = new Map([
  ['procedure', 'write `proc`'],
  ['method', 'write `proc`'],
  ['def', 'write `proc` or `function`'],
  ['fn', 'write `proc` or `function`'],
  ['predicate', 'write `function P(): bool { ... }`'],
  ['iaction', 'write `ghost action`'],
]);

class ProgramParser extends StatementParser {
  constructor() {
    super();
    this.performSelfAnalysis();
  }

  parse(file: SourceFile, diagnostics: Diagnostics): Decl[] {
    this.open(file, diagnostics);
    return this.program();
  }

  protected atDeclaration(): boolean {
    if (this.atWord('proc', 'action', 'function', 'datatype', 'const', 'type')) return this.atName(2);
    return this.atWord(...MODIFIERS) && ['proc', 'action'].includes(this.LA(2).image);
  }

  private readonly program = this.RULE('program', (): Decl[] => {
    const declarations: Decl[] = [];
    const resumes = (depth: number): boolean =>
      (this.atDeclaration() && !MODIFIERS.includes(this.LA(0).image)) ||
      (depth <= 0 &&
        (KEYWORDS.includes(this.LA(1).image) || FOREIGN_WORDS.has(this.LA(1).image)) &&
        (this.at(';', 0) || this.atLineStart()));
    this.ACTION(() => {
      while (this.LA(1).tokenType !== EOF) {
        const first = this.LA(1);
        const declaration = this.recovering(() => this.declaration(), resumes);
        if (declaration) declarations.push({ ...declaration, span: this.since(first) });
      }
    });
    return declarations;
  });

  private declaration(): DeclBody {
    const first = this.LA(1);
    const keyword = this.LA(this.atWord(...MODIFIERS) ? 2 : 1);
    if (keyword.image === 'action') return this.SUBRULE(this.action);
    if (keyword.image === 'proc') return this.SUBRULE(this.procedure);
    switch (first.image) {
      case 'import':
        return this.SUBRULE(this.importDecl);
      case 'type':
        return this.SUBRULE(this.typeDecl);
      case 'datatype':
        return this.SUBRULE(this.datatype);
      case 'record':
        return this.SUBRULE(this.recordDecl);
      case 'const':
        return this.SUBRULE(this.constant);
      case 'function':
      case 'permissions':
        return this.SUBRULE(this.functionDecl);
      case 'var':
        return this.SUBRULE(this.globals);
      case 'memory':
        return this.SUBRULE(this.memory);
      case 'axiom':
      case 'init':
      case 'invariant':
      case 'rely':
        return { kind: first.image, ...this.SUBRULE(this.clause) };
    }
    if (MODIFIERS.includes(keyword.image) && keyword !== first) {
      const help = 'an entry point cannot be a mover procedure, or inline';
      return this.reject(this.spanOf(keyword), `\`${first.image}\` and \`${keyword.image}\` do not combine`, help);
    }
    const expected = keyword === first ? 'a declaration' : `\`action\` or \`proc\` after \`${first.image}\``;
    const found = keyword.tokenType === EOF ? 'the end of the file' : `\`${keyword.image}\``;
    const help = FOREIGN_WORDS.get(keyword.image) ?? didYouMean(keyword.image, [...KEYWORDS, ...MODIFIERS]);
    return this.reject(this.spanOf(keyword), `expected ${expected}, found ${found}`, help);
  }

  private readonly importDecl = this.RULE('importDecl', (): DeclBody => {
    this.CONSUME(Word);
    const path = this.CONSUME(Text).image.slice(1, -1);
    const by = this.OPTION({
      GATE: () => this.atWord('by'),
      DEF: () => (this.CONSUME2(Word), this.CONSUME2(Text).image.slice(1, -1)),
    });
    const instance = this.OPTION1({ GATE: () => this.atWord('as'), DEF: () => this.SUBRULE(this.instance) });
    this.CONSUME(T[';']);
    return { kind: 'import', path, by, instance };
  });

  private readonly instance = this.RULE('instance', (): Instance => {
    this.CONSUME(Word);
    const name = this.SUBRULE(this.plainName);
    const bindings = this.OPTION({
      GATE: () => this.atWord('with'),
      DEF: () => (this.CONSUME1(Word), this.commaSeparated(1, () => this.SUBRULE(this.argument))),
    });
    return { name, bindings: bindings ?? [] };
  });

  private readonly argument = this.RULE('argument', (): Argument => {
    const first = this.LA(1);
    const kind = this.word('type', 'const', 'function');
    const name = this.SUBRULE(this.name);
    this.CONSUME(T['=']);
    return this.ACTION(() => {
      if (kind === 'type') return { kind, name, type: this.SUBRULE(this.type), span: this.since(first) };
      if (kind === 'const') return { kind, name, value: this.SUBRULE(this.expression), span: this.since(first) };
      return { kind, name, value: this.SUBRULE1(this.name), span: this.since(first) };
    });
  });

  private readonly memory = this.RULE('memory', (): DeclBody => {
    this.CONSUME(Word);
    const model = this.word(...MEMORY_MODELS);
    this.CONSUME(T[';']);
    return { kind: 'memory', model };
  });

  private readonly typeDecl = this.RULE('typeDecl', (): DeclBody => {
    this.CONSUME(Word);
    const name = this.SUBRULE(this.name);
    const alias = this.OPTION(() => (this.CONSUME(T['=']), this.SUBRULE(this.type)));
    this.CONSUME(T[';']);
    return { kind: 'type', name, alias };
  });

  private readonly typeParameters = this.RULE('typeParameters', (): Name[] => {
    this.CONSUME(T['<']);
    const names = this.SUBRULE(this.names);
    this.CONSUME(T['>']);
    return names;
  });

  private readonly datatype = this.RULE('datatype', (): DeclBody => {
    this.CONSUME(Word);
    const name = this.SUBRULE(this.name);
    const parameters = this.OPTION1(() => this.SUBRULE(this.typeParameters));
    this.CONSUME(T['{']);
    const constructors = this.commaSeparated<Constructor>(1, () => ({
      name: this.SUBRULE1(this.name),
      fields: this.OPTION(() => this.SUBRULE(this.bindingList)) ?? [],
    }));
    this.CONSUME(T['}']);
    return { kind: 'datatype', name, parameters, constructors };
  });

  private readonly recordDecl = this.RULE('recordDecl', (): DeclBody => {
    this.CONSUME(Word);
    const [name, layers] = [this.SUBRULE(this.name), this.SUBRULE(this.layers)];
    this.CONSUME(T['{']);
    const group = (): RecordDecl['members'] => {
      const constant =
        this.OPTION({ GATE: () => this.atWord('const') && this.atName(2), DEF: () => Boolean(this.CONSUME1(Word)) }) ??
        false;
      const variables = this.SUBRULE(this.variableGroup);
      return this.ACTION(() => variables.map((variable) => ({ ...variable, constant })));
    };
    const members = this.OPTION1(() => this.commaSeparated(1, group)) ?? [];
    this.CONSUME(T['}']);
    return { kind: 'record', name, layers, members: this.ACTION(() => members.flat()) };
  });

  private readonly constant = this.RULE('constant', (): DeclBody => {
    this.CONSUME(Word);
    const names = this.SUBRULE(this.names);
    this.CONSUME(T[':']);
    const type = this.SUBRULE(this.type);
    const value = this.OPTION(() => (this.CONSUME(T['=']), this.SUBRULE(this.expression)));
    this.CONSUME(T[';']);
    return { kind: 'const', names, type, value };
  });

  private readonly guard = this.RULE('guard', (): Guard => {
    const first = this.CONSUME(Word);
    const key = this.OPTION({
      GATE: () => this.at('::', 2),
      DEF: () => {
        const name = this.SUBRULE(this.name);
        this.CONSUME(T['::']);
        return name;
      },
    });
    return {
      writesOnly: first.image !== 'guarded_by',
      key,
      condition: this.SUBRULE(this.expression),
      span: this.since(first),
    };
  });

  /** One guard, before or after the initial values. */
  private readonly globals = this.RULE('globals', (): DeclBody => {
    this.CONSUME(T.var);
    const variables = this.SUBRULE(this.variableList, { ARGS: [true] });
    const before = this.OPTION({ GATE: () => this.atWord(...GUARDS), DEF: () => this.SUBRULE(this.guard) });
    const values = this.OPTION1(() => (this.CONSUME(T['=']), this.SUBRULE(this.expressions))) ?? [];
    const after = this.OPTION2({
      GATE: () => !before && this.atWord(...GUARDS),
      DEF: () => this.SUBRULE1(this.guard),
    });
    this.CONSUME(T[';']);
    return { kind: 'var', variables, values, guard: before ?? after };
  });

  private readonly functionDecl = this.RULE('functionDecl', (): DeclBody => {
    const kind = this.CONSUME(Word).image as 'function' | 'permissions';
    const name = this.SUBRULE(this.name);
    const parameters = this.OPTION({
      GATE: () => kind === 'function',
      DEF: () => this.SUBRULE(this.typeParameters),
    });
    const inputs = this.SUBRULE(this.bindingList);
    this.CONSUME(T[':']);
    const result = this.SUBRULE(this.type);
    const measure = this.OPTION1({
      GATE: () => kind === 'function' && this.atWord('decreases'),
      DEF: () => this.SUBRULE(this.clause),
    });
    this.ACTION(() => measure && !this.at('{') && this.expected('a body in braces after the measure'));
    const body = this.OR({
      DEF: [
        { ALT: () => void this.CONSUME(T[';']) },
        {
          ALT: () => {
            this.CONSUME(T['{']);
            const value = this.SUBRULE(this.expression);
            this.CONSUME(T['}']);
            return value;
          },
        },
      ],
      ERR_MSG: '`;` or a body in braces',
    });
    return { kind, name, parameters, inputs, result, measure, body };
  });

  private readonly parameters = this.RULE('parameters', (): VariableDecl[] => {
    this.CONSUME(T['(']);
    const variables = this.OPTION(() => this.SUBRULE(this.variableList));
    this.CONSUME(T[')']);
    return variables ?? [];
  });

  /** From the modifier, if there is one, to the outputs. */
  private readonly signature = this.RULE('signature', (allowed: string[]): Signature & { modifier?: string } => {
    const first: IToken = this.LA(1);
    const modifier = this.OPTION({ GATE: () => this.atWord(...MODIFIERS), DEF: () => this.CONSUME(Word).image });
    const keyword = this.CONSUME1(Word);
    this.ACTION(() => {
      if (modifier === undefined || allowed.includes(modifier)) return;
      const message = `\`${modifier}\` cannot stand before \`${keyword.image}\``;
      this.diagnostics.error('syntax', this.spanOf(first), message, `the choices are ${allowed.join(', ')}`);
    });
    const name = this.SUBRULE(this.name);
    const layers = this.SUBRULE(this.layers);
    const inputs = this.SUBRULE(this.parameters);
    const outputs = this.OPTION1({
      GATE: () => this.atWord('returns'),
      DEF: () => (this.CONSUME2(Word), this.SUBRULE1(this.parameters)),
    });
    return { modifier, name, layers, inputs, outputs: outputs ?? [], head: this.since(first) };
  });

  private readonly action = this.RULE('action', (): DeclBody => {
    const signature = this.SUBRULE(this.signature, { ARGS: [ACTION_MODIFIERS] });
    const modifier = signature.modifier as ActionDecl['modifier'];
    return { kind: 'action', ...signature, modifier, body: this.SUBRULE(this.block) };
  });

  private readonly procedure = this.RULE('procedure', (): DeclBody => {
    const signature = this.SUBRULE(this.signature, { ARGS: [PROC_MODIFIERS] });
    const refines = this.OPTION({
      GATE: () => this.atWord('refines'),
      DEF: () => (this.CONSUME(Word), this.SUBRULE(this.name)),
    });
    const clauses: Record<string, Clause[]> = { requires: [], ensures: [], decreases: [] };
    const modifies: Name[][] = [];
    this.MANY({
      GATE: () => this.atWord('requires', 'ensures', 'decreases', 'modifies'),
      DEF: () =>
        this.OR([
          {
            GATE: () => this.atWord('modifies'),
            ALT: () => (this.CONSUME1(Word), modifies.push(this.SUBRULE(this.names)), this.CONSUME(T[';'])),
          },
          { ALT: () => (clauses[this.LA(1).image] ?? []).push(this.SUBRULE(this.clause)) },
        ]),
    });
    const body = this.OR1({
      DEF: [{ ALT: () => this.SUBRULE(this.block) }, { ALT: () => void this.CONSUME1(T[';']) }],
      ERR_MSG: '`refines`, `requires`, `ensures` or a body in braces',
    });
    const { requires, ensures, decreases: measures } = clauses;
    const modifier = signature.modifier as ProcDecl['modifier'];
    return {
      kind: 'proc',
      ...signature,
      modifier,
      refines,
      requires,
      ensures,
      measures,
      modifies: modifies.flat(),
      body,
    };
  });
}

let parser: ProgramParser | undefined;

/** The declarations that could be read; the rest is reported. */
export function parseProgram(file: SourceFile, diagnostics: Diagnostics): Decl[] {
  parser ??= new ProgramParser();
  return parser.parse(file, diagnostics);
}
