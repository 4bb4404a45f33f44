// Words as an opaque sort, each with an integer for its value. An operator is a function, so that triggers can match it, and
// facts give the value of its result. Every fact is true of real words; what they leave open can only lose a proof.
import type { Type, WordType } from '../core/types.js';
import { integerValue, type Term, type WordHead } from '../logic/term.js';
import { counterLemma, numeral } from './word-counters.js';

type Operator = Exclude<WordHead['operator'], 'le'>;

/** A mask with more runs of ones would take too many remainders. */
const MAX_RUNS = 4;

const power = (exponent: number | bigint): bigint => 1n << BigInt(exponent);
const sortOf = (type: Type): string => (type.kind === 'word' ? `${type.name}$word` : 'Int');
const valueOf = (type: Type, text: string): string => (type.kind === 'word' ? `(${type.name}$value ${text})` : text);

/** For a number that is out of range by one turn at most. */
function wrapOnce({ bits, min, max }: WordType, text: string): string {
  const turn = power(bits);
  return `(let ((n ${text})) (ite (> n ${max}) (- n ${turn}) (ite (< n ${numeral(min)}) (+ n ${turn}) n)))`;
}

/** The runs of ones in a mask, each from its lowest bit to just above its highest. */
function runsOf({ bits }: WordType, mask: bigint): [low: number, high: number][] {
  const digits = [...BigInt.asUintN(bits, mask).toString(2)].reverse().join('');
  return [...digits.matchAll(/1+/g)].map(({ 0: run, index }) => [index, index + run.length]);
}

/** A guess at the bits where the fields of a packed word meet. */
function seamsOf({ head, args, type }: Term, depth = 3): number[] {
  if (head.op !== 'word' || type.kind !== 'word' || depth === 0) return [];
  const constant = args.map(integerValue).findLast((value) => value !== undefined);
  if (constant === undefined) return head.operator === 'bitor' ? args.flatMap((arg) => seamsOf(arg, depth - 1)) : [];
  if (head.operator === 'shl') return constant > 0n && constant < type.bits ? [Number(constant)] : [];
  return head.operator === 'bitand' || head.operator === 'mul' ? (runsOf(type, constant)[0]?.slice(0, 1) ?? []) : [];
}

export class WordIntegers {
  /** Whether bit-vectors would know more about some operator. */
  partial = false;
  /** Whether a word is made of an integer, or an integer of a word. */
  mixed = false;
  private readonly said = new Set<string>();
  /** The functions that make a word of an integer, and the lemmas that wait for them. */
  private readonly conversions = new Map<WordType, string>();
  private lemmas: { readonly type: WordType; readonly about: (convert: string) => string | undefined }[] = [];

  constructor(private readonly commands: string[]) {}

  private say(command: string): void {
    if (!this.said.has(command)) this.commands.push(command);
    this.said.add(command);
  }

  sort(type: WordType): string {
    const sort = sortOf(type);
    this.say(`(declare-sort ${sort} 0)`);
    this.say(`(declare-fun ${type.name}$value (${sort}) Int)`);
    this.say(`(declare-fun ${type.name}$of (Int) ${sort})`);
    return sort;
  }

  literal(type: WordType, value: bigint): string {
    this.sort(type);
    const text = `(${type.name}$of ${numeral(value)})`;
    this.say(`(assert (= ${valueOf(type, text)} ${numeral(value)}))`);
    return text;
  }

  /** That a word is in range, and is the only one with its value. Without a text, that all are. */
  confine(type: WordType, text?: string): void {
    const [sort, value] = [this.sort(type), valueOf(type, text ?? 'a')];
    const fact = `(and (<= ${numeral(type.min)} ${value} ${type.max}) (= (${type.name}$of ${value}) ${text ?? 'a'}))`;
    this.say(`(assert ${text ? fact : `(forall ((a ${sort})) (! ${fact} :pattern (${value})))`})`);
  }

  operation(term: Term, operator: WordHead['operator'], texts: readonly string[]): string {
    const { type, args } = term;
    for (const part of [term, ...args]) if (part.type.kind === 'word') this.sort(part.type);
    const constants = args.map(integerValue);
    const values = (operands: readonly string[]): string[] =>
      constants.map((constant, at) =>
        constant === undefined ? valueOf(args[at].type, operands[at]) : numeral(constant),
      );
    this.mixed ||= [term, ...args].some((part) => part.type.kind === 'int');
    if (operator === 'le') return `(<= ${values(texts).join(' ')})`;
    if (type.kind !== 'word') return values(texts)[0];

    const name = `${type.name}$${operator}$${sortOf(args[0].type)}`;
    this.say(`(declare-fun ${name} (${args.map((arg) => sortOf(arg.type)).join(' ')}) ${sortOf(type)})`);
    if (args[0].type.kind === 'int') this.conversions.set(type, name);
    const constant = constants[1] === undefined ? undefined : { value: constants[1], text: texts[1] };
    this.lemmas.push({
      type,
      about: (convert) => counterLemma(type, { operator, name, constant }, convert, `${type.name}$value`),
    });
    // Under a binder, the fact is an axiom about all operands but the constant ones.
    const isOpen = (at: number): boolean => term.loose > 0 && constants[at] === undefined;
    const operands = texts.map((text, at) => (isOpen(at) ? 'ab'[at] : text));
    const variables = args.flatMap((arg, at) => (isOpen(at) ? `(${operands[at]} ${sortOf(arg.type)})` : []));
    const applied = `(${name} ${operands.join(' ')})`;
    const value = this.result(term, type, operator, values(operands));
    const fact = value && `(and (= ${valueOf(type, applied)} ${value.text}) ${value.known || 'true'})`;
    if (fact)
      this.say(
        `(assert ${term.loose > 0 ? `(forall (${variables.join(' ')}) (! ${fact} :pattern (${applied})))` : fact})`,
      );
    return `(${name} ${texts.join(' ')})`;
  }

  /** For a script that has quantifiers anyway. Without them the solver decides the arithmetic, and can give a model. */
  relateCounters(): void {
    for (const { type, about } of this.lemmas) {
      const lemma = this.conversions.has(type) && about(this.conversions.get(type)!);
      if (lemma) this.say(`(assert ${lemma})`);
    }
    this.lemmas = this.lemmas.filter(({ type }) => !this.conversions.has(type));
  }

  /** The number from `least` on that has the same low bits. Z3 is quicker with a quotient of ours than with its `mod`. */
  private reduced(number: string, bits: number, least = 0n): Required<Meaning> {
    const quotient = `word$quotient$${bits}$${-least}`;
    this.say(`(declare-fun ${quotient} (Int) Int)`);
    const text = `(- ${number} (* ${power(bits)} (${quotient} ${number})))`;
    return { text, known: `(<= ${numeral(least)} ${text} ${least + power(bits) - 1n})` };
  }

  private result(term: Term, type: WordType, operator: Operator, [a, b]: readonly string[]): Meaning | undefined {
    const [left, right] = term.args.map(integerValue);
    const wrap = (text: string): Meaning => this.reduced(text, type.bits, type.min);
    const truncated = (op: string): string =>
      type.signed ? `(ite (>= ${a} 0) (${op} ${a} ${b}) (- (${op} (- ${a}) ${b})))` : `(${op} ${a} ${b})`;
    switch (operator) {
      case 'convert': {
        const from = term.args[0].type;
        return from.kind === 'word' && type.min <= from.min && from.max <= type.max ? { text: a } : wrap(a);
      }
      case 'add':
      case 'sub':
        return { text: wrapOnce(type, `(${operator === 'add' ? '+' : '-'} ${a} ${b})`) };
      case 'mul':
        this.partial ||= (left ?? right) === undefined;
        return wrap(`(* ${a} ${b})`);
      case 'div':
        this.partial ||= right === undefined;
        return { text: wrapOnce(type, right === 0n ? '(- 1)' : `(ite (= ${b} 0) (- 1) ${truncated('div')})`) };
      case 'mod':
        this.partial ||= right === undefined;
        return { text: right === 0n ? a : `(ite (= ${b} 0) ${a} ${truncated('mod')})` };
      case 'shl':
      case 'shr': {
        this.partial ||= right === undefined;
        if (right === undefined) return undefined;
        const factor = power(right < 0n || right > type.bits ? type.bits : right);
        return operator === 'shl' ? wrap(`(* ${factor} ${a})`) : { text: `(div ${a} ${factor})` };
      }
      default: {
        const [x, y] = [a, b].map((text) =>
          type.signed ? `(ite (< ${text} 0) (+ ${text} ${power(type.bits)}) ${text})` : text,
        );
        const { text: both, known } = this.common(term, type, x, y);
        const text = operator === 'bitand' ? both : `(- (+ ${x} ${y}) (* ${operator === 'bitor' ? 1 : 2} ${both}))`;
        return { text: type.signed ? wrapOnce(type, text) : text, known };
      }
    }
  }

  /** The bits that both operands have, all read without sign. */
  private common({ args }: Term, type: WordType, x: string, y: string): Meaning {
    const [left, right] = args.map(integerValue);
    const mask = right ?? left;
    const runs = mask === undefined ? undefined : runsOf(type, mask);
    if (runs && runs.length <= MAX_RUNS) {
      const other = right === undefined ? y : x;
      const below = (bit: number): Meaning =>
        bit === 0 ? { text: '0' } : bit === type.bits ? { text: other } : this.reduced(other, bit);
      const fields = runs.map((run) => run.map(below));
      return {
        text: `(+ 0 0 ${fields.map(([low, high]) => `(- ${high.text} ${low.text})`).join(' ')})`,
        known: fields
          .flat()
          .map(({ known }) => known ?? 'true')
          .join(' '),
      };
    }
    this.partial = true;
    this.say('(declare-fun word$common (Int Int) Int)');
    const text = `(word$common ${x} ${y})`;
    const apart = (high: string, low: string) => (bit: number) =>
      `(=> (and (= (mod ${high} ${power(bit)}) 0) (< ${low} ${power(bit)})) (= ${text} 0))`;
    const facts = [
      `(<= 0 ${text} ${x}) (<= ${text} ${y}) (< (- (+ ${x} ${y}) ${text}) ${power(type.bits)})`,
      `(= ${text} (word$common ${y} ${x})) (=> (= ${x} ${y}) (= ${text} ${x}))`,
      ...seamsOf(args[0]).map(apart(x, y)),
      ...seamsOf(args[1]).map(apart(y, x)),
    ];
    return { text, known: facts.join(' ') };
  }
}

interface Meaning {
  readonly text: string;
  /** Formulas about the functions in the text. */
  readonly known?: string;
}
