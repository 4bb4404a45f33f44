// Draws maps from nodes to nodes as a heap.
import { isGlobal } from '../core/footprint.js';
import type { Type } from '../core/types.js';
import { keyType, type Term } from '../logic/term.js';
import { recordBehind } from '../lower/records/record.js';
import type { Datum, Entries } from '../refute/counterexample.js';
import { identityOf, isNullName, nodesLinkedBy, type Countermodel } from './countermodel.js';
import type { Named } from './wording.js';

/** Whether the value has something for each node, so that a drawing shows it beside them. */
export function isField({ type }: Term, model: Countermodel): boolean {
  return (type.kind === 'map' || type.kind === 'set') && model.nodeTypes.has(keyType(type));
}

const entryOf = ({ entries }: Entries, key: Datum): Datum =>
  entries.find(([own]) => identityOf(own) === identityOf(key))![1];

/** The name of the record's field that the value is, if it is one. */
function fieldName([, , source]: Named): string | undefined {
  return source && recordBehind(source.variable)?.fields.find(({ map }) => map === source.variable)?.name;
}

/** What a map or set has for one node, by name. A record has several things. */
function fieldsAt(field: Named, node: Datum, model: Countermodel): [name: string, value: Datum][] {
  const [name, term] = [fieldName(field) ?? field[0], field[1]];
  const value = entryOf(model.valueOf(term) as Entries, node);
  if (value.kind !== 'data' || !nodesLinkedBy(term.type) || recordBehind(keyType(term.type))) return [[name, value]];
  return value.variant.fields.map((field, at) => [field.name, value.fields[at]]);
}

export interface Heap {
  /** One for each list, as in `top -> n1 -> n2 -> null`. */
  readonly chains: string[][];
  /** One for each node, with the locals that point to it and its other fields. */
  readonly nodes: string[][];
}

function draw(type: Type, values: readonly Named[], model: Countermodel): Heap {
  const fields = values.filter(([, term]) => isField(term, model) && keyType(term.type) === type);
  const pointers = values.filter(([, term]) => term.type === type);
  const isLocal = ([, , source]: Named): boolean => !source || !isGlobal(source.variable);
  const isNode = (value: Datum): boolean => value.kind === 'element' && value.type === type;
  const partsOf = (node: Datum): [string, Datum][] => fields.flatMap((field) => fieldsAt(field, node, model));
  const linkOf = (node: Datum): [string, Datum] | undefined => {
    const links = partsOf(node).filter(([, value]) => isNode(value));
    return links.find(([name]) => /next/i.test(name)) ?? links[0];
  };
  const drawn = new Map<string, Datum>();
  const isNew = (node: Datum): boolean => !drawn.has(identityOf(node)) && !isNullName(model.format(node));
  const chain = (start: Datum): string => {
    const names = [model.format(start)];
    for (let node: Datum | undefined = start; node && isNew(node);) {
      drawn.set(identityOf(node), node);
      node = linkOf(node)?.[1];
      if (node) names.push(model.format(node));
    }
    return names.join(' -> ');
  };
  const chains = [...pointers.filter((one) => !isLocal(one)), ...pointers.filter(isLocal)].flatMap((pointer) => {
    const node = model.valueOf(pointer[1]);
    return isLocal(pointer) && !isNew(node) ? [] : [`${pointer[0]} -> ${chain(node)}`];
  });
  // A node that no variable leads to matters if a set has it, or another field points to it.
  const all = (model.valueOf(fields[0][1]) as Entries).entries.map(([node]) => node);
  const isMember = (node: Datum): boolean => partsOf(node).some(([, value]) => identityOf(value) === 'true');
  const pointsTo = (other: Datum, node: Datum): boolean =>
    other !== node && partsOf(other).some(([, value]) => isNode(value) && identityOf(value) === identityOf(node));
  const members = all.filter((node) => isNew(node) && isMember(node));
  const isFirst = (node: Datum): boolean => !members.some((other) => pointsTo(other, node));
  for (const node of [...members.filter(isFirst), ...members]) if (isNew(node)) chains.push(chain(node));
  for (const other of drawn.values())
    for (const node of all) if (isNew(node) && pointsTo(other, node)) chains.push(chain(node));
  for (const [, term] of pointers) drawn.set(identityOf(model.valueOf(term)), model.valueOf(term));
  const nodes = [...drawn].map(([identity, node]) => {
    const locals = pointers.filter((one) => isLocal(one) && identityOf(model.valueOf(one[1])) === identity);
    const beside = (isNullName(model.format(node)) ? [] : fields).flatMap((field) =>
      fieldsAt(field, node, model).flatMap(([name, value]) => {
        const [record, global] = [recordBehind(type), field[2]?.variable];
        if (record && global === record.live)
          return identityOf(value) === 'true' ? [] : record.freed ? 'freed or not made' : 'not made';
        if (record && global === record.owner)
          return model.format(value) === 'nobody' ? [] : `private to ${model.format(value)}`;
        if (field[1].type.kind === 'set') return identityOf(value) === 'true' ? `in ${name}` : [];
        return name === linkOf(node)?.[0] ? [] : `${name} = ${model.format(value)}`;
      }),
    );
    return [
      `${model.format(node)}${locals.length > 0 ? ` (${locals.map(([name]) => name).join(', ')})` : ''}`,
      beside.join(', '),
    ];
  });
  return {
    chains: chains.map((text) => [text]),
    nodes: nodes.filter(([head, beside]) => beside || head.includes('(')),
  };
}

/** Nothing, if no value links nodes. */
export function heapOf(values: readonly Named[], model: Countermodel): Heap | undefined {
  const types = [...model.nodeTypes].filter((type) => values.some(([, term]) => nodesLinkedBy(term.type) === type));
  const heaps = types.map((type) => draw(type, values, model));
  return heaps.length > 0
    ? { chains: heaps.flatMap(({ chains }) => chains), nodes: heaps.flatMap(({ nodes }) => nodes) }
    : undefined;
}

/** The rows of a drawing. Chains are long, so they keep out of the nodes' columns. */
export function rowsOf({ chains, nodes }: Heap): string[][] {
  const width = Math.max(0, ...nodes.map(([head]) => head.length));
  return [...chains, ...nodes.map(([head, beside]) => [`  ${head.padEnd(width)}   ${beside}`.trimEnd()])];
}

/** How a field differs from what it was, as in `next[n1] = n2`. */
export function changesOf(field: Named, before: Term, model: Countermodel): string[] {
  const [name, now] = field;
  return (model.valueOf(now) as Entries).entries.flatMap(([node, value]) => {
    if (identityOf(entryOf(model.valueOf(before) as Entries, node)) === identityOf(value)) return [];
    const at = model.format(node);
    if (now.type.kind === 'set') return `${at} ${identityOf(value) === 'true' ? 'joins' : 'leaves'} ${name}`;
    return `${fieldName(field) ? `${at}.${fieldName(field)}` : `${name}[${at}]`} = ${model.format(value)}`;
  });
}
