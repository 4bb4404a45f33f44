// The value of a term in a small world.
import { BOOL, INT, type Type } from '../core/types.js';
import { and, arithmetic, atMost, equal, ite, not, or } from '../logic/simplify.js';
import { FALSE, isBinder, keyType, postOrder, TRUE, valueType, type Binder, type Term } from '../logic/term.js';
import { word } from '../logic/words.js';
import { OpenCells } from './cells.js';
import { unknownOf, type Definition, type Unknown } from './definitions.js';
import { Domains } from './domains.js';
import { bodyOf, recursiveCallee } from './recursion.js';
import {
  below,
  either,
  hasTag,
  number,
  remembering,
  ZERO,
  type Data,
  type List,
  type Table,
  type Value,
} from './values.js';
import { dataOf, Overwork, type Index, type Place, type World } from './world.js';

/** The values of the bound variables, and of the terms over them so far. */
class Scope {
  readonly known: Map<Term, Value>;

  /** `level` counts the recursive calls around that may or may not be made. */
  constructor(
    readonly bound: readonly (readonly [Term, Value])[],
    readonly level = 0,
  ) {
    this.known = new Map(bound);
  }

  with(variable: Term, value: Value): Scope {
    return new Scope([...this.bound, [variable, value]], this.level);
  }
}

/** The values of recursive calls, by function, level and arguments. */
interface Calls {
  readonly next: Map<unknown, Calls>;
  value?: Value;
}

const MAX_DEPTH = 1100;

const integerIndex = (term: Term): Index => ({ term, ordered: true });

export class Evaluator {
  readonly domains: Domains;
  private readonly top = new Scope([]);
  private readonly calls: Calls = { next: new Map() };
  private depth = 0;

  constructor(
    readonly world: World,
    private readonly definitions: ReadonlyMap<Unknown, Definition>,
    integers: readonly Term[],
  ) {
    this.domains = new Domains(world, integers);
  }

  /** Parts go first, so that a long history needs no deep stack. */
  valueOf(closed: Term): Value {
    const { known } = this.top;
    if (!known.has(closed))
      for (const term of postOrder([closed], (inner) => !known.has(inner)))
        if (term.loose === 0 && !known.has(term)) known.set(term, this.compute(term, this.top));
    return known.get(closed)!;
  }

  truthOf(formula: Term): Term {
    return this.valueOf(formula) as Term;
  }

  private at(term: Term, scope: Scope): Value {
    if (term.loose === 0) return this.valueOf(term);
    if (!scope.known.has(term)) scope.known.set(term, this.compute(term, scope));
    return scope.known.get(term)!;
  }

  /** Where the solver puts a value that falsifies the term. */
  private witnessOf(term: Term, { bound }: Scope): Place {
    const { site, indexes } = this.world.placeOf(
      term,
      bound.flatMap(([{ type }, value]) => this.world.indexesOf(value, type)),
    );
    return { site: site.part(indexes.length), indexes };
  }

  private compute(term: Term, scope: Scope): Value {
    const { world, domains } = this;
    world.spend();
    if (isBinder(term)) return this.binder(term, scope);
    const { head, type } = term;
    const [first, second, third] = term.args.map((arg) => (): Value => this.at(arg, scope));
    const args = (): Value[] => term.args.map((arg) => this.at(arg, scope));
    const scalars = args as () => Term[];
    switch (head.op) {
      case 'literal':
        return term;
      case 'variable':
      case 'apply':
        return recursiveCallee(term) ? this.recursive(term, scope) : this.unknown(term, args());
      case 'not':
        return not(first() as Term);
      case 'and':
        return and(scalars());
      case 'or':
        return or(scalars());
      case 'ite':
        return either(first() as Term, type, second, third);
      case 'eq': {
        const [{ type: compared }] = term.args;
        const isScalar = ['bool', 'int', 'word', 'opaque'].includes(compared.kind);
        return domains.equal(first(), second(), compared, isScalar ? undefined : this.witnessOf(term, scope));
      }
      case 'word':
        return word(head.operator, type, scalars());
      case 'le':
        return atMost(first() as Term, second() as Term);
      case 'add':
      case 'sub':
      case 'mul':
        return arithmetic(head.op, first() as Term, second() as Term);
      case 'div':
      case 'mod': {
        const [op, [left, right]] = [head.op, scalars()] as const;
        return world.unless(
          not(equal(right, ZERO)),
          INT,
          () => arithmetic(op, left, right),
          op,
          () => [integerIndex(left)],
        );
      }
      case 'construct':
        return dataOf(head.variant.datatype.constructors.indexOf(head.variant), args());
      case 'is':
        return hasTag(first() as Data, head.variant.datatype.constructors.indexOf(head.variant));
      case 'field': {
        const [{ variant, field }, data] = [head, first() as Data];
        const position = variant.datatype.constructors.indexOf(variant);
        const read = (): Value | undefined => data.fields(position)?.[variant.fields.indexOf(field)];
        return world.unless(hasTag(data, position), type, read, field, () => world.indexesOf(data, variant.datatype));
      }
      case 'select':
        return (first() as Table).entry(second());
      case 'constant': {
        const value = first();
        return { entry: () => value };
      }
      case 'store': {
        const [before, key, value] = args();
        const entry = (at: Value): Value =>
          either(
            domains.equal(at, key, keyType(type)),
            valueType(type),
            () => value,
            () => (before as Table).entry(at),
          );
        return { entry: remembering(entry) };
      }
      case 'size':
        return domains.size(first() as Table, keyType(term.args[0].type));
      default:
        return this.sequence(term, args());
    }
  }

  private unknown(term: Term, args: readonly Value[]): Value {
    const { world } = this;
    const unknown = unknownOf(term)!;
    const definition = this.definitions.get(unknown);
    const indexes = (): Index[] => args.flatMap((arg, at) => world.indexesOf(arg, term.args[at].type));
    if (!definition) return world.unknown(term.type, world.placeOf(unknown, indexes()));
    const { parameters, body } = definition;
    const applied = (values: readonly Value[]): Value =>
      values.length === parameters.length
        ? this.at(body, new Scope(parameters.map((parameter, at) => [parameter, values[at]])))
        : { entry: remembering((key: Value) => applied([...values, key])) };
    return applied(args);
  }

  /** A call that is surely a step down is always followed; one that may be, as far as the values of this world reach. */
  private recursive(term: Term, scope: Scope): Value {
    const { world } = this;
    const func = recursiveCallee(term)!;
    const operands = term.args.slice(-func.inputs.length);
    const descends = operands.length < term.args.length ? this.at(term.args[0], scope) : TRUE;
    const level = scope.level + Number(descends !== TRUE);
    const isCut = level > world.size + 1;
    if (descends !== FALSE && isCut && !(world.cells instanceof OpenCells)) {
      if (term.type !== BOOL && term.type !== INT) throw new Overwork();
      return world.cells.doubt(term.type);
    }
    world.tight ||= isCut;
    if (descends === FALSE || isCut) return world.unknown(term.type, world.placeOf(term));
    const args = operands.map((operand) => this.at(operand, scope));
    const call = [func, level, ...args].reduce<Calls>(
      ({ next }, key) => next.get(key) ?? next.set(key, { next: new Map() }).get(key)!,
      this.calls,
    );
    const { parameters, body } = bodyOf(func);
    try {
      if (++this.depth > MAX_DEPTH) throw new Overwork();
      return (call.value ??= this.at(
        body,
        new Scope(
          parameters.map((parameter, at) => [parameter, args[at]]),
          level,
        ),
      ));
    } catch (error) {
      throw error instanceof RangeError && error.message.includes('call stack') ? new Overwork() : error;
    } finally {
      this.depth--;
    }
  }

  private binder(binder: Binder, scope: Scope): Value {
    const { op, variables } = binder.head;
    const [body] = binder.args;
    if (op === 'lambda') return { entry: remembering((key: Value) => this.at(body, scope.with(variables[0], key))) };
    const flip = op === 'exists' ? not : (term: Term): Term => term;
    const all = (inner: Scope, at: number): Term =>
      at === variables.length
        ? flip(this.at(body, inner) as Term)
        : this.domains.every(
            variables[at].type,
            (value) => all(inner.with(variables[at], value), at + 1),
            this.witnessOf(binder, inner),
          );
    return flip(all(scope, 0));
  }

  private sequence({ head: { op }, type, args: parts }: Term, args: readonly Value[]): Value {
    const [list, other, index] = [args[0] as List, args[1] as List, args[1] as Term];
    const element: Type = valueType(type);
    const clamped = (): Term => ite(atMost(index, ZERO), ZERO, ite(atMost(list.length, index), list.length, index));
    switch (op) {
      case 'empty':
        return { length: ZERO, room: 0, item: () => undefined };
      case 'unit':
        return { length: number(1), room: 1, item: () => args[0] };
      case 'len':
        return list.length;
      case 'concat': {
        const item = (at: Term): Value | undefined =>
          either(
            below(at, list.length),
            element,
            () => list.item(at),
            () => other.item(arithmetic('sub', at, list.length)),
          );
        return {
          length: arithmetic('add', list.length, other.length),
          room: list.room + other.room,
          item: remembering(item),
        };
      }
      case 'take':
        return { ...list, length: clamped() };
      case 'drop': {
        const start = clamped();
        const item = (at: Term): Value | undefined => list.item(arithmetic('add', at, start));
        return { ...list, length: arithmetic('sub', list.length, start), item };
      }
      default: {
        const inRange = and([atMost(ZERO, index), below(index, list.length)]);
        const operands = (): Index[] => [integerIndex(index), ...this.world.indexesOf(list, parts[0].type)];
        return this.world.unless(inRange, type, () => list.item(index), op, operands);
      }
    }
  }
}
