// The calls that a client may make: arguments that meet `requires`, with permissions that nobody else holds.
import { ref } from '../core/build.js';
import { heldAtEntry } from '../core/linearity.js';
import { permissionsOf } from '../core/permissions.js';
import type { Domain, Procedure, Variable } from '../core/program.js';
import { memoize } from '../core/types.js';
import { membersOf } from './collections.js';
import { Layout, readGlobal, type Cell, type Env } from './environment.js';
import { compile } from './expressions.js';
import type { Instance } from './instance.js';
import { EXCLUDED, type Run } from './run.js';
import type { State } from './state.js';
import { Unevaluable, type Table, type Value } from './values.js';

const permissions = memoize((instance: Instance) =>
  memoize((variable: Variable) => {
    const copy: Variable = { ...variable, scope: 'local' };
    const collect = compile(
      permissionsOf({ value: ref(copy), linear: variable.linear! }),
      new Layout(instance, [copy]),
    );
    return (value: Value, run: Run): Table => collect({ run, globals: [], locals: [value], self: 0 }) as Table;
  }),
);

const requirements = memoize((instance: Instance) =>
  memoize(({ inputs, requires }: Procedure) => {
    const layout = new Layout(instance, inputs);
    return requires.map(({ formula }) => compile(formula, layout));
  }),
);

/** Every linear variable that holds a permission now, with its value. A global of another layer counts as in the specification. */
function holders({ threads, globals, history }: State, domain: Domain, run: Run): [Variable, Value][] {
  const found: [Variable, Cell][] = threads.flatMap(({ frames }) =>
    frames.flatMap(({ routine, pc, locals }) =>
      routine.code[pc].holds.map((variable): [Variable, Cell] => [variable, locals[routine.layout.slotOf(variable)]]),
    ),
  );
  for (const { procedure, args } of history?.running ?? [])
    found.push(
      ...heldAtEntry(procedure).map((input): [Variable, Cell] => [input, args[procedure.inputs.indexOf(input)]]),
    );
  for (const [global, slot] of run.instance.slots) {
    if (global.linear?.domain !== domain) continue;
    for (const cells of [globals, ...(history?.candidates ?? []).map((candidate) => candidate.globals)])
      found.push([global, readGlobal(run, [...cells], global, slot)]);
  }
  return found.filter(
    (holder): holder is [Variable, Value] =>
      holder[0].linear?.domain === domain && holder[1] !== undefined && holder[1] !== null,
  );
}

export function chooseArguments(
  procedure: Procedure,
  self: number,
  state: State,
  run: Run,
  isClient: boolean,
): Value[] {
  const env: Env = { run, globals: [], locals: [], self };
  run.assuming = true;
  if (isClient && !requirements(run.instance)(procedure).every((holds) => holds(env))) throw EXCLUDED;
  run.assuming = false;
  const args = procedure.inputs.map(({ type }, slot) => env.locals[slot] ?? run.pick(type));
  const own = heldAtEntry(procedure).map((input): [Variable, Value] => [input, args[procedure.inputs.indexOf(input)]]);
  const setOf = ([variable, value]: [Variable, Value]): Table => permissions(run.instance)(variable)(value, run);
  own.forEach((holder, index) => {
    const { domain } = holder[0].linear!;
    const others = [
      ...holders(state, domain, run),
      ...own.slice(0, index).filter(([variable]) => variable.linear!.domain === domain),
    ];
    if (!others.every((other) => areDisjoint(setOf(holder), setOf(other), run))) throw EXCLUDED;
  });
  return args;
}

function areDisjoint(a: Table, b: Table, run: Run): boolean {
  const [members, other] =
    a.base.constant === false || b.base.constant !== false ? [membersOf(a, run), b] : [membersOf(b, run), a];
  if (!members) throw new Unevaluable('a linear argument is an arbitrary infinite set');
  return members.every((member) => !other.at(member, run));
}
