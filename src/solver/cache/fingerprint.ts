// Merkle hashes of terms. Equal fingerprints mean the same formula, up to a one-to-one renaming of its symbols.
import type { Func } from '../../core/program.js';
import { THREAD, typesWithin, type Constructor, type Datatype, type Type } from '../../core/types.js';
import { postOrder, type PlainOperator, type Term } from '../../logic/term.js';
import { unfoldingsOf } from '../../logic/unfolding.js';
import { digest } from './digest.js';

// Hashing costs far more than joining, so short texts stand for themselves.
const INLINE_UP_TO = 200;

function short(text: string): string {
  return text.length <= INLINE_UP_TO ? text : `#${digest(text, 'base64')}`;
}

/**
 * One naming of variables, functions and sorts. A symbol is its name and its ordinal among those of that name, so no two
 * share a text, and a new symbol disturbs only its namesakes. The symbols of `outer`, which must not grow afterwards,
 * keep their texts.
 */
export class Fingerprints {
  private readonly texts = new Map<Term | Func | Type, string>();
  private readonly names = new Map<object, string>();
  private readonly counts = new Map<string, number>();
  /** The groups of recursive functions that this naming has met. */
  private readonly groups = new Set<readonly Func[]>();

  constructor(private readonly outer?: Fingerprints) {}

  /** Costs only the subterms that are new to this naming. */
  of(root: Term): string {
    for (const term of postOrder([root], (term) => this.known(term) === undefined)) {
      let text = `(${this.head(term)}:${this.type(term.type)}`;
      for (const arg of term.args) text += ` ${this.known(arg)}`;
      this.texts.set(term, short(`${text})`));
    }
    return this.known(root)!;
  }

  /** With the definitions that the solver may be given for it, apart from those that `outer` has. */
  withDefinitions(root: Term): string {
    let text = this.of(root);
    for (const group of this.groups) for (const axiom of unfoldingsOf(group)) text += ` ${this.of(axiom)}`;
    return text;
  }

  private known(part: Term | Func | Type): string | undefined {
    return this.texts.get(part) ?? this.outer?.texts.get(part);
  }

  private name(symbol: object, stem: string): string {
    let name = this.names.get(symbol) ?? this.outer?.names.get(symbol);
    if (name === undefined) {
      const ordinal = this.counts.get(stem) ?? this.outer?.counts.get(stem) ?? 0;
      this.counts.set(stem, ordinal + 1);
      this.names.set(symbol, (name = `${JSON.stringify(stem)}${ordinal}`));
    }
    return name;
  }

  private head(term: Term): string {
    const { head } = term;
    switch (head.op) {
      case 'literal':
        return `=${head.value}`;
      case 'variable':
        return `var${this.name(term, head.name)}`;
      case 'word':
        return `word.${head.operator}`;
      case 'bound':
        return `bound${head.level}.${head.index}`;
      case 'apply':
        return `apply${this.func(head.func)}`;
      case 'construct':
      case 'is':
        return `${head.op}${this.variant(head.variant)}`;
      case 'field':
        return `field${this.variant(head.variant)}.${head.variant.fields.indexOf(head.field)}`;
      case 'forall':
      case 'exists':
      case 'lambda':
        return `${head.op}[${head.variables.map((variable) => this.of(variable))}/${head.triggerSizes}]`;
      default:
        // A new kind of head must fail to compile here, or what it carries would be left out of the key.
        return head.op satisfies PlainOperator;
    }
  }

  private variant(variant: Constructor): string {
    return `${this.type(variant.datatype)}.${variant.datatype.constructors.indexOf(variant)}`;
  }

  private func(func: Func): string {
    let text = this.known(func);
    if (text === undefined) {
      if (func.recursion) this.groups.add(func.recursion.group);
      const signature = [...func.inputs.map(({ type }) => type), func.result].map((type) => this.type(type));
      this.texts.set(func, (text = short(`${this.name(func, func.name)}[${signature}]`)));
    }
    return text;
  }

  /** A type with the definitions of all the datatypes in it. */
  private type(type: Type): string {
    let text = this.known(type);
    if (text === undefined) {
      const definitions = [...typesWithin([type])].flatMap((part) =>
        part.kind === 'datatype' ? [this.definition(part)] : [],
      );
      text = this.reference(type) + (definitions.length > 0 ? `{${digest(definitions.join(), 'base64')}}` : '');
      this.texts.set(type, (text = short(text)));
    }
    return text;
  }

  private definition(datatype: Datatype): string {
    const variants = datatype.constructors.map(({ fields }) => `[${fields.map(({ type }) => this.reference(type))}]`);
    return `${this.reference(datatype)}=${variants.join('|')}`;
  }

  private reference(type: Type): string {
    switch (type.kind) {
      case 'bool':
      case 'int':
        return type.kind;
      case 'word':
        return type.name;
      case 'set':
      case 'seq':
        return `${type.kind}<${this.reference(type.element)}>`;
      case 'map':
        return `map<${this.reference(type.key)},${this.reference(type.value)}>`;
      case 'opaque':
      case 'datatype':
        // `Thread` is infinite, and a declared type of that name need not be.
        return type === THREAD ? 'thread' : `${type.kind}${this.name(type, type.name)}`;
    }
  }
}
