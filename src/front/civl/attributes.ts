// What Civl's attributes say.
import { refuse } from '../lam/elaborate/scope.js';
import { ALL_LAYERS, type Mover, type Range } from '../../core/program.js';
import { MAX_LAYER } from '../../source/limits.js';
import { attribute, type Attribute, type Attributed, type Module } from './boogie/ast.js';
import { newerSyntax } from './boogie/cursor.js';

const MOVERS: readonly string[] = ['atomic', 'right', 'left', 'both'] satisfies Mover[];

// Ignoring one of these, as Boogie does with an attribute that it does not know, would check another program.
// prettier-ignore
const NEWER = [
  'yield_invariant', 'yield_requires', 'yield_ensures', 'yield_preserves', 'yield_loop', 'intro', 'lemma', 'sync',
  'pending_async', 'cooperates', 'hide', 'commutativity', 'IS', 'IS_invariant', 'IS_abstraction', 'elim', 'choice',
];

export function refuseNewer({ attributes }: Attributed): void {
  const found = attributes.find(({ name }) => NEWER.includes(name));
  if (found) newerSyntax(found.span, `\`{:${found.name}}\``);
  const bare = attributes.find(({ name, args }) => /^linear(_in|_out)?$/.test(name) && args.length === 0);
  if (bare) newerSyntax(bare.span, `\`{:${bare.name}}\` without a domain`);
}

export function refuseNewerDeclarations({ types, functions, globals, procedures }: Module): void {
  const formals = procedures.flatMap(({ inputs, outputs }) => [...inputs, ...outputs]);
  [...types, ...functions, ...globals, ...procedures, ...formals].forEach(refuseNewer);
}

export function textOf({ name, args, span }: Attribute): string {
  return typeof args[0] === 'string' ? args[0] : refuse('type', span, `\`{:${name}}\` takes a name in quotes`);
}

export function layersOf({ attributes }: Attributed): number[] {
  return attributes
    .filter(({ name }) => name === 'layer')
    .flatMap(({ args, span }) =>
      args.map((arg) => {
        if (typeof arg === 'string' || arg.kind !== 'literal' || typeof arg.value !== 'bigint')
          return refuse('layer', span, 'a layer is a whole number');
        return arg.value <= MAX_LAYER
          ? Number(arg.value)
          : refuse('limit', span, `layer numbers go up to ${MAX_LAYER}`);
      }),
    );
}

/** On a declaration, two numbers are the ends of a range. */
export function rangeOf(owner: Attributed): Range {
  const layers = layersOf(owner);
  if (layers.length === 0) return ALL_LAYERS;
  const [low, high = low] = layers;
  return layers.length <= 2 && low <= high
    ? { low, high }
    : refuse('layer', attribute(owner, 'layer')!.span, 'a range is one layer, or the lowest and then the highest');
}

export function layerOf(owner: Attributed, what: string): number {
  const layers = layersOf(owner);
  return layers.length === 1 ? layers[0] : refuse('layer', owner.span, `${what} takes one layer, as in \`{:layer 1}\``);
}

export function moverOf({ attributes }: Attributed): Mover | undefined {
  return attributes.find(({ name }) => MOVERS.includes(name))?.name as Mover | undefined;
}
