// Shows the values of a counterexample in the language's notation.
import { groupedBy } from '../core/lists.js';
import { NOBODY } from '../core/program.js';
import { THREAD, type Type } from '../core/types.js';
import { apply } from '../logic/simplify.js';
import type { Term } from '../logic/term.js';
import { recordBehind } from '../lower/records/record.js';
import type { Counterexample, Datum, Entries } from '../refute/counterexample.js';

const MAX_ENTRIES = 6;

/** The type of nodes, if values of this type link them: a map from nodes to nodes, or to records that have one. */
export function nodesLinkedBy(type: Type): Type | undefined {
  if (type.kind !== 'map' || type.key.kind !== 'opaque' || type.key === THREAD) return undefined;
  const { key, value } = type;
  if (recordBehind(key)) return key;
  const fields = value.kind === 'datatype' && value.constructors.length === 1 ? value.constructors[0].fields : [];
  return value === key || fields.some((field) => field.type === key) ? key : undefined;
}

export class Countermodel {
  readonly nodeTypes = new Set<Type>();
  private readonly labels = new Map<Type, Map<number, string>>();
  private readonly counts = new Map<string, number>();
  private readonly terms: ReadonlySet<Term>;

  /** A value that a constant has goes by its name. */
  constructor(private readonly counterexample: Counterexample) {
    const { terms } = counterexample;
    this.terms = new Set(terms);
    for (const { type } of terms) {
      const nodes = nodesLinkedBy(type) ?? recordBehind(type)?.type;
      if (nodes) this.nodeTypes.add(nodes);
    }
    const constants = terms.filter(({ head, args }) => head.op === 'apply' && args.length === 0);
    for (const constant of [apply(NOBODY, []), ...constants.filter(isNull), ...constants].reverse()) {
      const value = constant.type.kind === 'opaque' && this.terms.has(constant) && this.valueOf(constant);
      if (value && value.kind === 'element' && constant.head.op === 'apply')
        this.labelsOf(value.type).set(value.number, constant.head.func.name);
    }
  }

  /** Whether the claim depends on the term at all. */
  mentions(term: Term): boolean {
    return this.terms.has(term);
  }

  holds(formula: Term): boolean | undefined {
    return this.counterexample.holds(formula);
  }

  valueOf(term: Term): Datum {
    return this.counterexample.valueOf(term);
  }

  show(term: Term): string {
    return this.format(this.valueOf(term));
  }

  format(datum: Datum): string {
    const all = (parts: readonly Datum[]): string => parts.map((part) => this.format(part)).join(', ');
    switch (datum.kind) {
      case 'plain':
        return String(datum.value ?? '?');
      case 'element':
        return this.label(datum);
      case 'data':
        return datum.fields.length > 0 ? `${datum.variant.name}(${all(datum.fields)})` : datum.variant.name;
      case 'list':
        return `[${all(datum.items)}]`;
      case 'table':
        return this.table(datum);
    }
  }

  private labelsOf(type: Type): Map<number, string> {
    return this.labels.get(type) ?? this.labels.set(type, new Map()).get(type)!;
  }

  /** Threads are A, B, ..., nodes n1, n2, ..., and other values are numbered, in the order in which they are first shown. */
  private label({ type, number }: Datum & { kind: 'element' }): string {
    const labels = this.labelsOf(type);
    if (!labels.has(number)) {
      const { name } = type as Type & { kind: 'opaque' };
      const stem = this.nodeTypes.has(type) ? name[0].toLowerCase() : `${name}#`;
      const count = (this.counts.get(stem) ?? 0) + 1;
      this.counts.set(stem, count);
      labels.set(number, type === THREAD && count <= 26 ? String.fromCharCode(64 + count) : stem + count);
    }
    return labels.get(number)!;
  }

  private table({ type, entries, others }: Entries): string {
    const isSet = type.kind === 'set';
    const rests = [...new Set(others.map(identityOf))];
    const commonest = [...groupedBy(entries, ([, value]) => identityOf(value)).values()].sort(
      (a, b) => b.length - a.length,
    );
    const rest: Datum | undefined =
      rests.length === 0
        ? isSet
          ? { kind: 'plain', value: false }
          : commonest[0].length > 1
            ? commonest[0][0][1]
            : undefined
        : rests.length === 1 && rests[0] !== '?'
          ? others[0]
          : undefined;
    const isOpen = !rest && rests.length > 0;
    const listed = rest
      ? entries.filter(([, value]) => identityOf(value) !== identityOf(rest))
      : isSet
        ? entries.filter(([, value]) => identityOf(value) === 'true')
        : isOpen
          ? withoutTails(entries)
          : entries;
    const texts = [...groupedBy(listed, ([key]) => identityOf(key)).values()]
      .slice(0, MAX_ENTRIES)
      .map(([[key, value]]) => (isSet ? this.format(key) : `${this.format(key)}: ${this.format(value)}`))
      .sort((a, b) => (entries[0][0].kind === 'plain' ? 0 : a.localeCompare(b, 'en', { numeric: true })));
    if (isOpen) texts.push('...');
    else if (listed.length > MAX_ENTRIES) texts.push(`and ${listed.length - MAX_ENTRIES} more`);
    if (!isSet)
      return `[${[...texts, ...(rest ? [`${texts.length > 0 ? 'else' : 'all'}: ${this.format(rest)}`] : [])].join(', ')}]`;
    if (!rest || identityOf(rest) === 'false') return `{${texts.join(', ')}}`;
    return texts.length > 0 ? `all but {${texts.join(', ')}}` : 'everything';
  }
}

export const isNullName = (name: string): boolean => /^(null|nil)/i.test(name);
const isNull = ({ head }: Term): boolean => head.op === 'apply' && isNullName(head.func.name);

/** The same for equal values of one type. It gives no labels away. */
export function identityOf(datum: Datum): string {
  switch (datum.kind) {
    case 'plain':
      return String(datum.value ?? '?');
    case 'element':
      return `#${datum.number}`;
    case 'data':
      return `${datum.variant.name}(${datum.fields.map(identityOf).join()})`;
    case 'list':
      return `[${datum.items.map(identityOf).join()}]`;
    case 'table':
      return `{${[...datum.entries.map(([, value]) => value), ...datum.others].map(identityOf).join()}}`;
  }
}

/** Without the entries at either end that only repeat their neighbour. */
function withoutTails(entries: Entries['entries']): Entries['entries'] {
  const repeats = (at: number, step: number): boolean =>
    at + step in entries && identityOf(entries[at][1]) === identityOf(entries[at + step][1]);
  if (entries[0]?.[0].kind !== 'plain') return entries;
  const last = entries.findLastIndex((_, at) => !repeats(at, -1));
  return entries.slice(
    Math.min(
      entries.findIndex((_, at) => !repeats(at, 1)),
      last,
    ),
    last + 1,
  );
}
