import { EOF } from 'chevrotain';
import type { Mover } from '../../../core/program.js';
import type { Diagnostics } from '../../../source/diagnostic.js';
import { joinSpans, type SourceFile } from '../../../source/source.js';
import { didYouMean } from '../../../source/words.js';
import type { Block, Expr, Name } from './ast.js';
import { T, Text } from './lexer.js';
import { DRAIN_PATTERNS, TACTIC_WORDS, type Label, type Tactic, type TacticBody, type Update } from './script-ast.js';
import { StatementParser } from './statement-parser.js';

class ScriptParser extends StatementParser {
  constructor() {
    super();
    this.performSelfAnalysis();
  }

  parse(file: SourceFile, diagnostics: Diagnostics): Tactic[] {
    this.open(file, diagnostics);
    return this.script();
  }

  protected atDeclaration(): boolean {
    return false;
  }

  private readonly script = this.RULE('script', (): Tactic[] => {
    const tactics: Tactic[] = [];
    const resumes = (depth: number): boolean =>
      depth <= 0 && (this.at(';', 0) || (this.atLineStart() && (TACTIC_WORDS as string[]).includes(this.LA(1).image)));
    this.ACTION(() => {
      while (this.LA(1).tokenType !== EOF) {
        const first = this.LA(1);
        const tactic = this.recovering(() => this.tactic(), resumes);
        if (tactic) tactics.push({ ...tactic, span: this.since(first) });
      }
    });
    return tactics;
  });

  private takes(word: string): boolean {
    return this.atWord(word) && Boolean(this.word(word));
  }

  private label(): Label {
    let label: Label = { name: this.SUBRULE(this.plainName) };
    while (this.at('.')) {
      const { within, name } = label;
      this.CONSUME(T['.']);
      const outer = within ? { text: `${within.text}.${name.text}`, span: joinSpans(within.span, name.span) } : name;
      label = { within: outer, name: this.SUBRULE(this.plainName) };
    }
    return label;
  }

  private labels(): Label[] {
    return this.commaSeparated(1, () => this.label());
  }

  private formula(): Expr {
    return this.SUBRULE(this.expression);
  }

  private procedures(): Name[] {
    return this.atName() && !this.atLineStart() ? this.SUBRULE(this.names) : [];
  }

  private summary(): Block | undefined {
    return this.takes('to') ? this.SUBRULE(this.block) : undefined;
  }

  private protects(): Expr[] {
    return this.takes('protects') ? this.SUBRULE(this.expressions) : [];
  }

  private updates(...words: ('at' | 'before')[]): Update[] {
    const updates: Update[] = [];
    if (!this.at('{')) return updates;
    this.CONSUME(T['{']);
    while (!this.at('}'))
      updates.push({ before: this.word(...words) === 'before', labels: this.labels(), body: this.SUBRULE(this.block) });
    this.CONSUME(T['}']);
    return updates;
  }

  private tactic(): TacticBody {
    const body = this.at('assert') ? (this.CONSUME(T.assert), this.assertion()) : this.named();
    if (body.kind !== 'function' || this.at(';')) this.CONSUME(T[';']);
    return body;
  }

  private assertion(): TacticBody {
    return { kind: 'assert', formula: this.formula(), labels: (this.word('at'), this.labels()) };
  }

  private named(): TacticBody {
    if (!this.atWord('program', ...TACTIC_WORDS))
      this.expected('a tactic', didYouMean(this.LA(1).image, ['program', ...TACTIC_WORDS]));
    const kind = this.word('program', ...TACTIC_WORDS);
    switch (kind) {
      case 'program':
        return { kind, path: this.CONSUME(Text).image.slice(1, -1) };
      case 'function': {
        const [name, inputs] = [this.SUBRULE(this.name), this.SUBRULE(this.bindingList)];
        const result = (this.CONSUME(T[':']), this.SUBRULE(this.type));
        const body = (this.CONSUME(T['{']), this.formula());
        this.CONSUME(T['}']);
        return { kind, name, inputs, result, body };
      }
      case 'invariant':
        return { kind, formula: this.formula() };
      case 'assert':
        return this.assertion();
      case 'abstract':
        return this.abstraction();
      case 'mutex':
        return {
          kind,
          held: this.formula(),
          protects: this.protects(),
          owner: this.takes('as') ? this.SUBRULE(this.name) : undefined,
        };
      case 'rwlock':
        return {
          kind,
          readers: (this.word('readers'), this.formula()),
          writer: (this.word('writer'), this.formula()),
          protects: this.protects(),
        };
      case 'introduce': {
        const name = this.SUBRULE(this.name);
        const type = this.at(':') ? (this.CONSUME(T[':']), this.SUBRULE(this.type)) : undefined;
        const value = this.at('=') ? (this.CONSUME(T['=']), this.formula()) : undefined;
        return { kind, name, type, value, updates: this.updates('at', 'before') };
      }
      case 'hide':
        return { kind, variables: this.SUBRULE(this.names), updates: this.updates('at') };
      case 'hoist':
        return { kind, label: this.label() };
      case 'split':
        return { kind, label: this.label(), formula: (this.word('on'), this.formula()) };
      case 'reduce':
        if (this.atName(2) && this.takes('loop'))
          return { kind: 'reduceLoop', label: this.label(), summary: this.summary() };
        if (this.atName(2) && this.takes('proc'))
          return { kind: 'reduceProc', procedures: this.SUBRULE(this.names), summary: this.summary() };
        return { kind, procedures: this.procedures() };
      case 'annot':
        return this.annotation();
      case 'inline':
        return { kind, procedures: this.SUBRULE(this.names) };
      case 'check':
        return { kind, procedures: this.procedures() };
      case 'drain':
        return {
          kind,
          pattern: this.word(...DRAIN_PATTERNS),
          labels: this.labels(),
          given: this.takes('given') ? this.formula() : undefined,
        };
      case 'propagate':
      case 'auto':
      case 'qed':
        return { kind };
    }
  }

  private abstraction(): TacticBody {
    let after = 3;
    while (this.at('.', after) && this.atName(after + 1)) after += 2;
    if (this.atWord('read') && this.atName(2) && (this.at('[', after) || this.LA(after).image === 'as')) {
      return {
        kind: 'abstractReads',
        location: (this.word('read'), this.SUBRULE(this.postfix)),
        value: (this.word('as'), this.SUBRULE(this.name)),
        formula: (this.CONSUME(T['::']), this.formula()),
        labels: this.takes('at') ? this.labels() : [],
      };
    }
    // A label may be called `read`, too.
    if (this.atWord('read', 'write') && this.atName(2) && !this.at('{', 3)) {
      const kind = this.word('read', 'write') === 'read' ? 'abstractRead' : 'abstractWrite';
      return { kind, variables: this.SUBRULE(this.names), labels: (this.word('at'), this.labels()) };
    }
    return { kind: 'abstract', label: this.label(), body: (this.word('to'), this.SUBRULE(this.block)) };
  }

  private annotation(): TacticBody {
    const what = this.word('pre', 'post', 'mover', 'decreases', 'inv');
    const label = what === 'inv' ? this.label() : { name: this.SUBRULE(this.name) };
    this.CONSUME(T[',']);
    if (what === 'inv') return { kind: 'annotLoop', label, formula: this.formula() };
    if (what === 'mover')
      return {
        kind: 'annotMover',
        procedure: label.name,
        mover: this.word<Mover>('left', 'right', 'both', 'atomic'),
      };
    return { kind: 'annot', what, procedure: label.name, formula: this.formula() };
  }
}

let parser: ScriptParser | undefined;

/** The tactics that could be read; the rest is reported. */
export function parseScript(file: SourceFile, diagnostics: Diagnostics): Tactic[] {
  parser ??= new ScriptParser();
  return parser.parse(file, diagnostics);
}
