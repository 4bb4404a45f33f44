// Values, all immutable. Two are equal exactly when they show alike.

/** A string is a thread or a value of an opaque type. */
export type Value = bigint | boolean | string | Data | Seq | SetValue | Mapping;

/** The instance is beyond what can be compared. The message is the reason under which it is counted. */
export class Skip extends Error {}

export const NOBODY = 'nobody';
export const MAIN = 'main';
export const threadNamed = (nth: number) => `thread#${nth}`;
export const opaqueNamed = (type: string, nth: number) => `${type}#${nth}`;

/** With `blur`, all threads beside `main` show alike. */
export function show(value: Value, blur = false): string {
  if (typeof value === 'object') return blur ? value.show(true) : (value.text ??= value.show(false));
  return blur ? String(value).replace(/^thread#\d+$/, 'thread') : String(value);
}

export const equal = (a: Value, b: Value) => (typeof a === 'object' ? show(a) === show(b) : a === b);

const list = (values: readonly Value[], blur: boolean) => values.map((value) => show(value, blur));

abstract class Compound {
  text?: string;
  abstract show(blur: boolean): string;
}

export class Data extends Compound {
  constructor(
    readonly name: string,
    readonly fields: ReadonlyMap<string, Value>,
  ) {
    super();
  }

  show(blur: boolean) {
    return `${this.name}(${list([...this.fields.values()], blur)})`;
  }
}

export class Seq extends Compound {
  constructor(readonly items: readonly Value[]) {
    super();
  }

  show(blur: boolean) {
    return `[${list(this.items, blur)}]`;
  }
}

/** With `inverted`, it has all the infinitely many values of its type but these. */
export class SetValue extends Compound {
  readonly members: readonly Value[];

  constructor(
    members: readonly Value[],
    readonly inverted = false,
  ) {
    super();
    this.members = [...new Map(members.map((member) => [show(member), member])).values()];
  }

  has(value: Value) {
    return this.members.some((member) => equal(member, value)) !== this.inverted;
  }

  show(blur: boolean) {
    return `${this.inverted ? 'all but ' : ''}{${list(this.members, blur).sort()}}`;
  }
}

export type Entry = readonly [key: Value, value: Value];

/** Either every key has an entry, or there are infinitely many keys and the others have the value `rest`. */
export class Mapping extends Compound {
  readonly entries: readonly Entry[];

  constructor(
    entries: readonly Entry[],
    readonly rest?: Value,
  ) {
    super();
    this.entries = entries.filter(([, value]) => rest === undefined || !equal(value, rest));
  }

  at(key: Value): Value {
    return this.entries.find(([other]) => equal(other, key))?.[1] ?? this.rest!;
  }

  with(key: Value, value: Value) {
    return new Mapping([...this.entries.filter(([other]) => !equal(other, key)), [key, value]], this.rest);
  }

  show(blur: boolean) {
    const entries = this.entries.map((entry) => list(entry, blur).join(':')).sort();
    return `<${entries}${this.rest === undefined ? '' : `|${show(this.rest, blur)}`}>`;
  }
}

/** One step into a value: a key of a map, or the name of a field. */
export type Selector = { readonly key: Value } | { readonly field: string };

export function partOf(whole: Value, path: readonly Selector[]): Value {
  return path.reduce(
    (value, step) => ('key' in step ? (value as Mapping).at(step.key) : (value as Data).fields.get(step.field)!),
    whole,
  );
}

export function withPart(whole: Value, [step, ...rest]: readonly Selector[], part: Value): Value {
  if (!step) return part;
  const inner = withPart(partOf(whole, [step]), rest, part);
  if ('key' in step) return (whole as Mapping).with(step.key, inner);
  const { name, fields } = whole as Data;
  return new Data(name, new Map(fields).set(step.field, inner));
}

/** Whether the value holds a large integer or a long sequence. A search stops at such values, so that it ends. */
export function isLarge(value: Value): boolean {
  if (typeof value !== 'object') return typeof value === 'bigint' && (value > 40n || value < -40n);
  if (value instanceof Mapping) return [...value.entries.flat(), value.rest ?? false].some(isLarge);
  if (value instanceof Seq) return value.items.length > 8 || value.items.some(isLarge);
  return (value instanceof Data ? [...value.fields.values()] : value.members).some(isLarge);
}
