// Whole programs. A kind of program fixes only which declarations there are, and the grammar fills them.
import { inputFact, results, signature } from './calls.js';
import {
  declareClaims,
  declareGhost,
  declareGlobal,
  declarePair,
  declareTheory,
  declareTypes,
} from './declarations.js';
import { conjecture } from './formulas.js';
import { declareObject } from './objects.js';
import { dispenser, mark, token } from './permissions.js';
import { heapProgram } from './records.js';
import { Scope, type Feature, type Setting, type Variable, type World } from './scope.js';
import { indivisible, statements } from './statements.js';
import { assertion, assignment, claims, local, location } from './steps.js';
import { braces, plain, preferably } from './text.js';

export interface Kind {
  readonly weight: number;
  /** The chance of each feature. */
  readonly features: Partial<Record<Feature, number>>;
  write(world: World): void;
}

const BODY: Setting = { within: 'procedure', stepwise: true, jumps: ['return'] };

function main(world: World, facts: string[], most: number) {
  const s = new Scope(world, BODY);
  s.facts.push(...facts);
  const first = world.d.chance(0.3) ? assertion(s) : '';
  world.declarations.push(`proc main() ${braces(first ?? '', statements(s, 2, 1, most), assertion(s) ?? '')}`);
  world.procedures.push('main');
}

function exported(world: World, facts: string[]) {
  const { d } = world;
  const made = signature(new Scope(world), BODY, d.pick(0, 0, 1));
  const { scope } = made;
  scope.facts.push(...facts.filter((fact) => scope.sees(fact)));
  const requires = made.inputs.length > 0 && d.chance(0.15) ? ` requires ${inputFact(made)};` : '';
  const tokens = scope.has('linear') ? d.several(1, 2, () => `${mark(world, 'linear_in')} ${token(scope)}: int`) : [];
  const head = made.text.replace(
    '(',
    `(${tokens.join(', ')}${tokens.length > 0 && made.inputs.length > 0 ? ', ' : ''}`,
  );
  const name = world.fresh('Run');
  const body = braces(statements(scope, d.pick(1, 1, 2), 1, 3), assertion(scope) ?? '', results(made));
  world.declarations.push(`export proc ${name}${head}${requires} ${body}`);
  world.procedures.push(name);
}

/** A procedure that only writes, so that the claims of the others meet interference. */
function writer(world: World) {
  const s = new Scope(world, { within: 'action', jumps: [] });
  const isGlobal = ({ shared }: Variable) => shared === true;
  const write = () => (world.d.chance(0.4) ? `havoc ${location(s, isGlobal)!.text};` : assignment(s, isGlobal)!);
  const body = indivisible(s, write);
  world.declarations.push(`export proc ${world.fresh('Write')}() ${braces(`atomic ${braces(body)}`)}`);
}

/** The globals and what is claimed of them. Returns what holds of the constants, and what holds at the start. */
function state(world: World, depth: number) {
  const { d } = world;
  declareTypes(world, depth);
  const always = declareTheory(world);
  const globals = d.several(1, d.pick(1, 2), () => declareGlobal(world));
  if (d.chance(0.04)) declarePair(world);
  declareClaims(world);
  const ghost = d.chance(world.features.has('script') ? 0.15 : 0.03) ? [declareGhost(world)] : [];
  const initial = globals.flatMap(({ name, value }) => (value ? [`(${name} == ${plain(value)})`] : []));
  return { always, initial: [...always, ...initial, ...ghost] };
}

export const KINDS: Record<string, Kind> = {
  /** Objects that are private for a while. */
  heap: { weight: 5, features: {}, write: heapProgram },
  /** One question about values. */
  values: {
    weight: 36,
    features: {},
    write(world) {
      const { d } = world;
      declareTypes(world, d.pick(1, 2, 2));
      declareTheory(world);
      const s = new Scope(world, BODY);
      // With an arbitrary value of the main type, most conjectures are plainly false.
      const type = () =>
        preferably(
          () => s.type(),
          (one) => one !== world.types[0] && !('of' in one),
        );
      const locals = d.several(0, 3, () => local(s, d.chance(0.8) ? type() : s.type(), d.chance(0.2)));
      world.declarations.push(`proc main() ${braces(...locals, `assert ${conjecture(s, d.pick(1, 2, 2, 3))};`)}`);
    },
  },
  sequential: {
    weight: 15,
    features: { script: 0.12, tso: 0.025, transactions: 0.08, linear: 0.03 },
    write(world) {
      const { initial } = state(world, world.d.pick(0, 1, 1));
      main(world, initial, 3);
    },
  },
  concurrent: {
    weight: 28,
    features: { threads: 1, script: 0.08, tso: 0.025, transactions: 0.08, linear: 0.06 },
    write(world) {
      const { d } = world;
      const { always, initial } = state(world, d.pick(0, 0, 1));
      if (world.features.has('linear')) {
        if (d.chance(0.3))
          world.declarations.push(`permissions cells(n: int): set<int> { ${d.slip('{n, n + 2}', '{}')} }`);
        else if (d.chance(0.5)) dispenser(new Scope(world));
      }
      if (d.chance(0.25)) main(world, d.slip(always, initial), 2);
      else exported(world, always);
      if (d.chance(0.6)) writer(world);
      else if (d.chance(0.3)) exported(world, always);
    },
  },
  /** Claims across yields and nothing else, so that the verdict turns on interference. */
  claims: {
    weight: 8,
    features: { threads: 1 },
    write(world) {
      declareTypes(world, world.d.pick(0, 0, 0, 1));
      declareGlobal(world, '', '', world.types[0]);
      const s = new Scope(world, BODY);
      const { name, type } = s.declare(world.types[0].kind === 'map' ? s.type() : world.types[0]);
      world.declarations.push(`export proc Claim(${name}: ${type.text}) ${braces(claims(s, world.d.pick(1, 2, 2))!)}`);
      writer(world);
    },
  },
  object: {
    weight: 14,
    features: { threads: 1, script: 0.2, tso: 0.025, transactions: 0.1 },
    write(world) {
      declareTypes(world, world.d.pick(0, 1));
      declareTheory(world);
      declareObject(world);
    },
  },
};
