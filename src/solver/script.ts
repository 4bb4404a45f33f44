// Writes terms as SMT-LIB that Z3 and cvc5 both read.
import { generated } from '../core/build.js';
import type { Func } from '../core/program.js';
import { BOOL, INT, memoize, type Type } from '../core/types.js';
import { FALSE, isBinder, keyType, postOrder, valueType, type Binder, type Term } from '../logic/term.js';
import type { Strategy } from './backend.js';
import { isCounted, isSearchable } from './finite.js';
import { Nesting } from './nesting.js';
import { boxOf, Symbols } from './symbols.js';
import { plainTriggers, wordTriggers } from './triggers.js';
import { bitsLiteral, bitsOperation } from './word-bits.js';

const FUNCTIONS: Readonly<Record<string, string>> = {
  eq: '=',
  add: '+',
  sub: '-',
  mul: '*',
  le: '<=',
  concat: 'seq.++',
  len: 'seq.len',
};

// Longer text gets a name, which bounds the nesting that the solver's parser meets.
const INLINE_UP_TO = 400;
const STORES_READ = 4;
const sizeOf = memoize((set: Type): Func => ({ name: 'size', inputs: [generated('s', set)], result: INT }));

export interface Dialect {
  /** A quantifier that reads an updated map reads the map before the update. It then matches more terms, which finds some proofs and slows others. */
  readonly readThrough?: boolean;
  /** An item out of range is a function of its own. Older versions of Z3 read it from the sequence that a slice came from. */
  readonly guardsIndexes?: boolean;
  /** Words are bit-vectors, and not numbered values. */
  readonly bits?: boolean;
}

const outOfRange = memoize((list: Type): Func => ({
  name: 'beyond',
  inputs: [generated('s', list), generated('i', INT)],
  result: valueType(list),
}));

export class Script {
  private readonly commands: string[] = [];
  readonly symbols: Symbols;
  /** The text of each closed term so far. */
  private readonly texts = new Map<Term, string>();
  private readonly nesting: Nesting;
  /** For each sort of array whose keys may be few: the one value whose constant array the solver gets as such. */
  private readonly defaults = new Map<string, Term>();
  /** The constant arrays that an axiom defines. */
  private readonly spelledOut = new Set<Term>();
  /** Whether the solver will meet a quantifier. */
  quantified = false;
  /** Whether the solver may search for instances. If they are arrays, it brings in constant ones of its own. */
  searchable = true;
  /** The calls of recursive functions, in the order in which they were met. */
  readonly recursiveCalls = new Set<Term>();

  /** Whether some term is a word, so that the other dialect would differ. */
  hasWords = false;

  constructor(private readonly dialect: Dialect = {}) {
    this.symbols = new Symbols(this.commands, dialect.bits);
    this.nesting = new Nesting(this.symbols, (term) => this.texts.get(term)!);
  }

  assert(formula: Term): void {
    this.commands.push(`(assert ${this.term(formula)})`);
  }

  /** A text for the term that `get-value` accepts. */
  probe(term: Term): string {
    const text = this.term(term);
    return term.height === 0 ? text : this.constant(term, text);
  }

  /** The strategy, or the nearest one that is sound for this script. */
  within(strategy: Strategy): Strategy {
    return strategy === 'search' && !this.searchable ? 'eager' : strategy;
  }

  toString(): string {
    return this.commands.join('\n');
  }

  private term(root: Term): string {
    const order = postOrder([root], (term) => !this.texts.has(term));
    const uses = useCounts(order);
    for (const term of order) {
      if (term.loose > 0) continue;
      let text = this.node(term, (arg) => this.texts.get(arg)!);
      // A constant, unlike a macro, keeps an `ite` out of triggers and is not copied by the solver's rewriter.
      if (term.head.op === 'ite' && term.type !== BOOL) text = this.constant(term, text);
      else if (text.startsWith('(') && term.args.length > 0 && (uses.get(term)! > 1 || text.length > INLINE_UP_TO))
        text = this.macro(term, text);
      this.texts.set(term, text);
    }
    for (const term of order) this.commands.push(...this.nesting.about(term));
    for (const term of order) {
      if (term.type.kind !== 'word') continue;
      this.hasWords = true;
      if (!this.dialect.bits) this.symbols.words.confine(term.type, this.texts.get(term));
    }
    if (this.quantified) this.symbols.words.relateCounters();
    return this.texts.get(root)!;
  }

  private macro(term: Term, text: string): string {
    const name = this.symbols.name({}, 't');
    this.commands.push(`(define-fun ${name} () ${this.symbols.sort(term.type)} ${text})`);
    return name;
  }

  private constant(term: Term, text: string): string {
    const name = this.symbols.name({}, 'c');
    this.commands.push(`(declare-const ${name} ${this.symbols.sort(term.type)})`, `(assert (= ${name} ${text}))`);
    return name;
  }

  private node(term: Term, textOf: (arg: Term) => string, inTrigger = false): string {
    if (isBinder(term)) return term.head.op === 'lambda' ? this.lifted(term) : this.quantifier(term);
    const { head, type } = term;
    const { symbols } = this;
    const args = term.args.map(textOf);
    const call = (name: string): string => (args.length === 0 ? name : `(${name} ${args.join(' ')})`);
    switch (head.op) {
      case 'word':
        return this.dialect.bits
          ? bitsOperation(term, head.operator, args)
          : symbols.words.operation(term, head.operator, args);
      case 'literal':
        if (type.kind === 'word')
          return this.dialect.bits
            ? bitsLiteral(type, head.value as bigint)
            : symbols.words.literal(type, head.value as bigint);
        return typeof head.value === 'bigint' && head.value < 0n ? `(- ${-head.value})` : String(head.value);
      case 'variable':
        this.commands.push(`(declare-const ${symbols.name(term, head.name)} ${symbols.sort(type)})`);
        return symbols.name(term, head.name);
      case 'bound':
        return symbols.name(term, 'x');
      case 'apply':
        if (head.func.recursion) this.recursiveCalls.add(term);
        return call(symbols.func(head.func));
      case 'construct':
        return symbols.construct(head.variant, args);
      case 'is':
        return symbols.test(head.variant, args[0]);
      case 'field':
        return symbols.field(head.variant, head.field, args[0]);
      case 'constant':
        return this.constantArray(term, args[0]);
      case 'size': {
        const set = symbols.sort(term.args[0].type);
        const text = call(symbols.func(sizeOf(term.args[0].type)));
        if (term.loose === 0)
          this.commands.push(
            `(assert (and (<= (- 1) ${text}) (= (= ${text} 0) (= ${args[0]} ((as const ${set}) false)))))`,
          );
        const member = keyType(term.args[0].type);
        if (term.loose === 0 && member.kind === 'word')
          this.commands.push(`(assert (<= 0 ${text} ${member.max - member.min + 1n}))`);
        return text;
      }
      case 'empty':
        return `(as seq.empty ${symbols.sort(type)})`;
      case 'unit':
        return `(seq.unit ${this.boxed(term.args[0].type, args[0], 'in')})`;
      case 'nth': {
        const item = this.boxed(type, call('seq.nth'), 'out');
        if (!this.dialect.guardsIndexes || inTrigger) return item;
        return `(ite (and (<= 0 ${args[1]}) (< ${args[1]} (seq.len ${args[0]}))) ${item} ${call(symbols.func(outOfRange(term.args[0].type)))})`;
      }
      case 'take':
        return `(seq.extract ${args[0]} 0 ${args[1]})`;
      case 'drop':
        return `(let ((s ${args[0]}) (i ${args[1]})) (ite (<= i 0) s (seq.extract s i (- (seq.len s) i))))`;
      default:
        return call(FUNCTIONS[head.op] ?? head.op);
    }
  }

  /** An item on its way into a sequence, or out of one. */
  private boxed(item: Type, text: string, way: 'in' | 'out'): string {
    const box = boxOf(item);
    if (!box) return text;
    this.symbols.sort(box.datatype);
    return `(${this.symbols.name(way === 'in' ? box : box.fields[0], 'box')} ${text})`;
  }

  /**
   * Z3 takes it that no number of updates turns one constant array into another, which is false if the keys are finitely
   * many. One constant for each sort gives it nothing to compare.
   */
  private constantArray(array: Term, valueText: string): string {
    const { symbols, defaults } = this;
    const [key, [value], sort] = [keyType(array.type), array.args, symbols.sort(array.type)];
    if (!defaults.has(sort)) defaults.set(sort, value.type === BOOL ? FALSE : value);
    const harmless = isCounted(key) || defaults.get(sort) === value;
    if (harmless && !this.spelledOut.has(value)) return `((as const ${sort}) ${valueText})`;
    this.spelledOut.add(array);
    this.searchable &&= isSearchable(key);
    this.quantified = true;
    const [name, some] = [symbols.name(array, 'constant'), symbols.name({}, 'key')];
    const holdsAt = (at: string): string => `(= (select ${name} ${at}) ${valueText})`;
    this.commands.push(
      `(declare-const ${name} ${sort})`,
      `(declare-const ${some} ${symbols.sort(key)})`,
      `(assert ${holdsAt(some)})`,
      `(assert (forall ((k ${symbols.sort(key)})) (! ${holdsAt('k')} :pattern ((select ${name} k)))))`,
    );
    return name;
  }

  /** The text of a term under binders. With `share`, a repeated part is written once; a trigger cannot have that. */
  private open(root: Term, share: boolean): string {
    const order = postOrder([root], (term) => term.loose > 0 && !isBinder(term));
    const uses = useCounts(order);
    const local = new Map<Term, string>();
    const textOf = (term: Term): string => local.get(term) ?? this.texts.get(term) ?? this.node(term, textOf);
    let lets = '';
    let depth = 0;
    for (const term of order) {
      let text =
        share && this.dialect.readThrough && term.head.op === 'select'
          ? this.read(term.args[0], textOf(term.args[1]), textOf)
          : this.node(term, textOf, !share);
      if (share && term.args.length > 0 && uses.get(term)! > 1) {
        const name = this.symbols.name({}, 'l');
        lets += `(let ((${name} ${text})) `;
        depth++;
        text = name;
      }
      local.set(term, text);
    }
    return lets + textOf(root) + ')'.repeat(depth);
  }

  private read(array: Term, key: string, textOf: (term: Term) => string, depth = 0): string {
    if (array.head.op !== 'store' || depth === STORES_READ) return `(select ${textOf(array)} ${key})`;
    const [before, at, value] = array.args;
    return `(ite (= ${key} ${textOf(at)}) ${textOf(value)} ${this.read(before, key, textOf, depth + 1)})`;
  }

  private sorted(variables: readonly Term[]): string {
    this.searchable &&= variables.every(({ type }) => isSearchable(type));
    return `(${variables.map((variable) => `(${this.symbols.name(variable, 'x')} ${this.symbols.sort(variable.type)})`).join(' ')})`;
  }

  private quantifier(binder: Binder): string {
    this.quantified = true;
    const body = this.open(binder.args[0], true);
    const patterns = (this.dialect.bits ? plainTriggers : wordTriggers)(binder).map(
      (trigger) => ` :pattern (${trigger.map((term) => this.open(term, false)).join(' ')})`,
    );
    return `(${binder.head.op} ${this.sorted(binder.head.variables)} ${patterns.length > 0 ? `(! ${body}${patterns.join('')})` : body})`;
  }

  /** A lambda becomes a function of the bound variables around it, defined by an axiom. */
  private lifted(lambda: Binder): string {
    const { symbols } = this;
    const outer = postOrder([lambda], (term) => term.loose > lambda.height).filter(({ head }) => head.op === 'bound');
    const isNew = !symbols.has(lambda);
    const name = symbols.name(lambda, 'lambda');
    const array =
      outer.length === 0 ? name : `(${name} ${outer.map((variable) => symbols.name(variable, 'x')).join(' ')})`;
    if (!isNew) return array;
    this.quantified = true;
    const [key] = lambda.head.variables;
    const entry = `(select ${array} ${symbols.name(key, 'x')})`;
    const definition = `(forall ${this.sorted([...outer, key])} (! (= ${entry} ${this.open(lambda.args[0], true)}) :pattern (${entry})))`;
    const signature = `(${outer.map(({ type }) => symbols.sort(type)).join(' ')}) ${symbols.sort(lambda.type)}`;
    this.commands.push(`(declare-fun ${name} ${signature})`, `(assert ${definition})`);
    return array;
  }
}

function useCounts(terms: readonly Term[]): Map<Term, number> {
  const uses = new Map<Term, number>();
  for (const term of terms) for (const arg of term.args) uses.set(arg, (uses.get(arg) ?? 0) + 1);
  return uses;
}
