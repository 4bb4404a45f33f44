// Linear variables: where permissions come from, how they move, and the claim that they are distinct.
import type { Scope, World } from './scope.js';
import { beforeStep, inProcedure, type Statements } from './steps.js';
import { braces, lines } from './text.js';
import { INT } from './types.js';

/** The mark of a linear variable, with the program's domain if it has one. */
export const mark = (world: World, mode = 'linear') =>
  world.declarations.some((text) => text.startsWith('permissions')) ? `${mode}(cells)` : mode;

/** An action that returns a permission. It takes it from a pool, or makes it up. */
function source(s: Scope) {
  const { d, world } = s;
  const [name, pool] = [world.fresh('TAKE'), world.fresh('pool')];
  const linear = mark(world);
  if (linear !== 'linear' || d.chance(0.25)) {
    world.declarations.push(`action ${name}() returns (${linear} u: int) { u := ${d.below(2)}; }`);
  } else {
    const body = braces(d.slip(`assume u in ${pool};`, ''), d.slip(`${pool} := ${pool} - {u};`, ''));
    world.declarations.push(
      `var linear ${pool}: set<int> = {0, 1, 2};`,
      `action ${name}() returns (linear u: int) ${body}`,
    );
  }
  return name;
}

/** An exported procedure that hands out permissions. A client may take two of them to differ. */
export function dispenser(s: Scope) {
  const { world } = s;
  const [name, linear] = [world.fresh('Get'), mark(world)];
  world.declarations.push(`export proc ${name}() returns (${linear} u: int) { call u := ${source(s)}(); }`);
  const body = braces(
    `var ${linear} u: int;`,
    `var ${linear} w: int;`,
    `call u := ${name}();`,
    `call w := ${name}();`,
    'assert u != w;',
  );
  world.clients.push(`export proc Client() ${body}`);
}

const held = (s: Scope) => s.variables.filter(({ name }) => /^token\d+$/.test(name));

/** Declares a linear local, and believes that it differs from the others. */
export function token(s: Scope) {
  const name = s.world.fresh('token');
  const others = held(s);
  // Expressions can read it, and only the statements below write it.
  s.add({ name, type: INT });
  s.facts.push(...others.map((other) => `(${name} != ${other.name})`));
  return name;
}

/** Moves a permission into a new local, by the statement that `move` makes. */
function moving(move: (world: World, from: string, to: string) => string) {
  return (s: Scope) => {
    const from = inProcedure(s) && s.d.pick(...held(s));
    if (!from) return undefined;
    if (s.d.slip(true, false)) s.forget((fact) => fact.includes(from.name), from);
    const to = token(s);
    return lines(`var ${mark(s.world)} ${to}: int;`, move(s.world, from.name, to));
  };
}

function helper(world: World, text: (name: string) => string) {
  const name = world.fresh('Pass');
  world.declarations.push(text(name));
  return name;
}

export const PERMISSIONS: Statements = {
  take: [
    4,
    (s) => {
      if (!s.has('linear') || !inProcedure(s) || s.setting.quiet) return undefined;
      const [before, name] = [beforeStep(s), token(s)];
      return lines(before, `var ${mark(s.world)} ${name}: int;`, `call ${name} := ${source(s)}();`);
    },
  ],
  move: [3, moving((_, from, to) => `${to} := ${from};`)],
  give: [
    3,
    moving((world, from, to) => {
      const { d } = world;
      const head = `(${mark(world, d.slip('linear_in', 'linear'))} t: int) returns (${mark(world)} u: int)`;
      return `call ${to} := ${helper(world, (name) => `${d.pick('action', 'proc')} ${name}${head} { u := t; }`)}(${from});`;
    }),
  ],
  fill: [
    3,
    moving((world, from, to) => {
      const head = `(${mark(world, 'linear_in')} t: int, ${mark(world, 'linear_out')} u: int)`;
      const body = world.d.slip('assume u == t;', '');
      return `call ${helper(world, (name) => `action ${name}${head} { ${body} }`)}(${from}, ${to});`;
    }),
  ],
};
