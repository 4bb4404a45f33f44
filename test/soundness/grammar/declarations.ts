// The top level of a program, apart from its procedures and actions.
import { expression, formula } from './expressions.js';
import { sharedFormula } from './formulas.js';
import { declareDerived } from './functions.js';
import { Scope, type Variable, type World } from './scope.js';
import { derive, namesIn, plain, preferably, type Production } from './text.js';
import { BOOL, INT, mapOf, partsOf, seqOf, setOf, THREAD, WORDS, type Type, type Variant } from './types.js';

/** The scope of a formula at the top level. */
export const topLevel = (world: World, noGlobals = false) =>
  new Scope(world, { within: 'action', jumps: [], noSelf: true, noGlobals });

function constant(world: World, type: Type, value = '') {
  const name = world.fresh('c');
  world.declarations.push(`const ${name}: ${type.text}${value && ` = ${value}`};`);
  world.values.push({ name, type });
  return name;
}

/** All programs draw on the same few names for their types, and mean different things by them. */
function named(world: World, make: (text: string) => Type) {
  const text = world.d.pick('T', 'T', 'T', 'U');
  const known = world.types.find((type) => type.text === text);
  if (known) return known;
  const type = make(text);
  world.types.push(type);
  return type;
}

function datatype(world: World, text: string) {
  const { d } = world;
  const variants: Variant[] = [];
  const type: Type = { kind: 'data', text, variants };
  const bare = d.chance(0.5);
  const recurring = () => {
    const way = d.pick(
      type,
      seqOf(type),
      mapOf(d.pick(BOOL, INT), type),
      d.pick(seqOf(seqOf(type)), mapOf(BOOL, seqOf(type))),
    );
    // So that expressions look inside it.
    world.types.push(...partsOf(way).filter((part) => part !== type));
    return way;
  };
  for (const [index, stem] of d.several(1, 3, (at) => 'ABC'[at]).entries()) {
    const field = (at: number) => ({
      name: `${'fgh'[index]}_${at}`,
      type: d.pick(INT, BOOL, BOOL, THREAD, index > 0 ? recurring() : INT),
    });
    variants.push({ name: text + stem, fields: bare ? [] : d.several(0, 2, field) });
  }
  const spelt = variants.map(({ name, fields }) =>
    fields.length === 0 ? name : `${name}(${fields.map((field) => `${field.name}: ${field.type.text}`).join(', ')})`,
  );
  world.declarations.push(`datatype ${text} { ${spelt.join(', ')} }`);
  return type;
}

function opaque(world: World, text: string) {
  const type: Type = { kind: 'opaque', text };
  world.declarations.push(`type ${text};`);
  // A constant would be one value more for the explorer, so a function names them.
  const name = world.fresh('any');
  world.declarations.push(`function ${name}(n: int): ${text};`);
  world.functions.push({ name, type, inputs: [INT] });
  if (world.d.chance(0.2)) constant(world, type);
  return type;
}

/** A collection, whose members are often collections of the same kind. */
function nested(world: World, depth: number, of: (member: Type) => Type) {
  return of(depth > 1 && world.d.chance(0.5) ? of(anyType(world, 0)) : anyType(world, depth - 1));
}

const TYPES: Record<string, Production<[World, number], Type>> = {
  int: [4, () => INT],
  word: [1.5, (world) => world.d.pick(...WORDS)],
  bool: [1.5, () => BOOL],
  thread: [2, () => THREAD],
  opaque: [1.5, (world) => named(world, (text) => opaque(world, text))],
  datatype: [1.5, (world) => named(world, (text) => datatype(world, text))],
  set: [2.5, (world, depth) => depth > 0 && nested(world, depth, setOf)],
  seq: [2.5, (world, depth) => depth > 0 && nested(world, depth, seqOf)],
  map: [2.5, (world, depth) => depth > 0 && mapOf(anyType(world, 0), anyType(world, depth - 1))],
};

const anyType = (world: World, depth: number): Type => derive(world.d, TYPES, world, depth);

/** Chooses the program's types. The first is the one that it is mostly about. */
export function declareTypes(world: World, depth: number) {
  const { d } = world;
  const main = anyType(world, depth);
  const others = [...(d.chance(0.25) ? [anyType(world, 0)] : []), ...(main.kind === 'seq' ? [INT] : [])];
  world.types.unshift(main, ...[main, ...others].flatMap(partsOf));
  if (d.chance(0.1)) {
    world.declarations.push(`type Alias = ${main.text};`);
    world.aliases.set(main.text, 'Alias');
  }
}

/** A formula that names all values of a type. */
function bound(world: World) {
  const type = world.d.pick(...world.types.filter(({ kind }) => kind === 'opaque' || kind === 'thread'));
  if (!type) return undefined;
  const names = world.d.several(1, type === THREAD ? 6 : 2, () => world.fresh('c'));
  world.declarations.push(`const ${names.join(', ')}: ${type.text};`);
  world.values.push(...names.map((name) => ({ name, type })));
  return `(forall k: ${type.text} :: ${[...names, ...(type === THREAD ? ['nobody'] : [])].map((name) => `k == ${name}`).join(' || ')})`;
}

function func(world: World, shared: boolean) {
  const { d } = world;
  const s = shared ? new Scope(world) : topLevel(world, true);
  if (d.chance(0.4)) return declareDerived(s, shared);
  const inputs = d.several(shared ? 0 : 1, d.pick(1, 1, 2), () => s.declare(s.type()));
  const [name, type] = [world.fresh('f'), d.pick(s.type(), BOOL)];
  const body = shared || d.chance(0.6) ? ` { ${expression(s, type, 2, true)} }` : ';';
  world.declarations.push(
    `function ${name}(${inputs.map((one) => `${one.name}: ${one.type.text}`).join(', ')}): ${type.text}${body}`,
  );
  world.functions.push({ name, type, inputs: inputs.map((one) => one.type), shared });
}

/** Constants, functions and axioms. Returns what the axioms say. */
export function declareTheory(world: World) {
  const { d } = world;
  if (d.chance(0.2)) {
    const s = topLevel(world, true);
    const type = s.type();
    constant(world, type, d.chance(0.3) ? expression(s, type, 1, true) : '');
  }
  if (d.chance(0.2)) func(world, false);
  const speaks = (text: string) => /\b[cf]\d/.test(plain(text));
  const about = () => preferably(() => formula(topLevel(world, true)), speaks);
  const axioms = [d.chance(0.06) && bound(world), d.chance(0.3) && world.values.length > 0 && about()].filter(
    (one) => typeof one === 'string',
  );
  world.declarations.push(...axioms.map((axiom) => `${d.pick('axiom', 'axiom', 'init')} ${axiom};`));
  return axioms;
}

/** `after` stands between the initial value and the semicolon. */
export function declareGlobal(
  world: World,
  range = '',
  after = '',
  type = world.d.pick(world.types[0], ...world.types),
) {
  const name = ['x', 'y', 'z'].find((one) => !world.values.some((value) => value.name === one)) ?? world.fresh('x');
  const value = world.d.chance(0.7) ? expression(topLevel(world, true), type, 0) : undefined;
  world.declarations.push(`var ${name}${range}: ${world.spell(type)}${value ? ` = ${value}` : ''}${after};`);
  const variable: Variable = { name, type, shared: true, writable: true };
  world.values.push(variable);
  return { ...variable, value };
}

/** Two globals in one declaration. */
export function declarePair(world: World) {
  const [type, names] = [topLevel(world).type(), [world.fresh('x'), world.fresh('x')]];
  world.declarations.push(`var ${names.join(', ')}: ${type.text};`);
  world.values.push(...names.map((name) => ({ name, type, shared: true, writable: true })));
}

/** Invariants, relies and functions over the globals. */
export function declareClaims(world: World) {
  const { d } = world;
  if (d.chance(0.15)) {
    const fact = sharedFormula(topLevel(world));
    world.invariants.push(fact);
    world.declarations.push(d.slip(`init ${fact};`, ''));
    if (world.features.has('script') && d.chance(0.6)) world.tactics.unshift(`invariant ${fact}`);
    else world.declarations.push(`invariant${d.maybe('@1', 0.2)} ${fact};`);
  }
  if (d.chance(0.12) && !world.features.has('script')) {
    const fact = sharedFormula(d.chance(0.3) ? new Scope(world) : topLevel(world));
    world.stable.push(fact);
    world.declarations.push(`rely${d.maybe('@1', 0.2)} old(${fact}) ==> ${fact};`);
  }
  if (d.chance(0.08) && !world.features.has('transactions')) func(world, true);
}

/** A variable of the proof alone, with a condition on its first value. Returns what that says of the rest, if it can be met. */
export function declareGhost(world: World) {
  const { d } = world;
  const s = topLevel(world);
  const type = s.type();
  const rest = preferably(
    () => formula(s, 0),
    (text) => world.values.some(({ name }) => namesIn(plain(text)).includes(name)),
  );
  const name = world.fresh('ghost');
  const value = expression(s, type, 0, true);
  const condition = d.pick(`${name} == ${value}`, `${name} == ${value} && ${rest}`, `${name} != ${name} || ${rest}`);
  world.declarations.push(`var ${name}@${world.features.has('script') ? '[1,2]' : '1'}: ${type.text};`);
  world.proofOnly.push(`init ${condition};`);
  world.tactics.unshift(`introduce ${name} { }`, `invariant ${rest}`);
  return rest;
}
