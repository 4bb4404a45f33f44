// Memory locations with their keys evaluated, and writes to them that have not reached memory yet.
import type { Location, Variable } from '../core/program.js';
import type { MapType, Type } from '../core/types.js';
import { readGlobal, type Cell, type Env, type Layout } from './environment.js';
import { compile } from './expressions.js';
import type { Instance } from './instance.js';
import type { Run } from './run.js';
import { keyOf, Variant, type Table, type Value } from './values.js';

/** One step into a value: a field by its name, or an entry by its key. */
export type Part = { readonly field: string } | { readonly field?: undefined; readonly index: Value };

export interface Place {
  readonly variable: Variable;
  readonly parts: readonly Part[];
  readonly type: Type;
}

export interface Write {
  readonly place: Place;
  readonly value: Value;
}

export function placer(location: Location, layout: Layout): (env: Env) => Place {
  const steps: ((env: Env) => Part)[] = [];
  let root = location;
  for (; root.kind !== 'variable'; root = root.args[0]) {
    const [step, index] = [root, root.args[1] && compile(root.args[1], layout)];
    steps.unshift((env) => (step.kind === 'field' ? { field: step.field } : { index: index(env) }));
  }
  const { variable } = root;
  return (env) => ({ variable, parts: steps.map((step) => step(env)), type: location.type });
}

const fieldIndex = ({ variant }: Variant, name: string): number => variant.fields.findIndex((f) => f.name === name);

export function partOf(whole: Value, parts: readonly Part[], run: Run): Value {
  return parts.reduce(
    (value, part) =>
      part.field === undefined
        ? (value as Table).at(part.index, run)
        : (value as Variant).fields[fieldIndex(value as Variant, part.field)],
    whole,
  );
}

export function withPart(whole: Value, [part, ...rest]: readonly Part[], value: Value, run: Run): Value {
  const inner = rest.length === 0 ? value : withPart(partOf(whole, [part], run), rest, value, run);
  if (part.field === undefined) return (whole as Table).with(part.index, inner);
  const { variant, fields } = whole as Variant;
  return new Variant(variant, Object.assign([...fields], { [fieldIndex(whole as Variant, part.field)]: inner }));
}

export function valueOf(variable: Variable, globals: Cell[], run: Run): Value {
  return readGlobal(run, globals, variable, run.instance.slots.get(variable)!);
}

export function perform({ place: { variable, parts }, value }: Write, globals: Cell[], run: Run): void {
  globals[run.instance.slots.get(variable)!] =
    parts.length === 0 ? value : withPart(valueOf(variable, globals, run), parts, value, run);
}

/** Whether one of the two lies within the other. */
export function overlap(a: Place, b: Place, run: Run): boolean {
  const same = (part: Part, other: Part): boolean =>
    part.field === undefined && other.field === undefined
      ? run.equal(part.index, other.index)
      : part.field === other.field;
  return a.variable === b.variable && a.parts.slice(0, b.parts.length).every((part, i) => same(part, b.parts[i]));
}

export function placeKey({ variable, parts }: Place): string {
  return (
    variable.name +
    parts.map((part) => (part.field === undefined ? `[${keyOf(part.index)}]` : `.${part.field}`)).join('')
  );
}

export function writesKey(writes: readonly Write[]): string {
  return writes.map(({ place, value }) => `${placeKey(place)}=${keyOf(value)}`).join(';');
}

export function showWrite({ place, value }: Write, instance: Instance): string {
  let { name: text, type } = place.variable;
  for (const part of place.parts) {
    if (part.field === undefined)
      [text, type] = [`${text}[${instance.show(part.index, (type as MapType).key)}]`, (type as MapType).value];
    else if (type.kind === 'datatype')
      [text, type] = [
        `${text}.${part.field}`,
        type.constructors[0].fields.find(({ name }) => name === part.field)!.type,
      ];
  }
  return `${text} = ${instance.show(value, place.type)}`;
}
