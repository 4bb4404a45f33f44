// Blocks, and the statements that hold them.
import { CALLS } from './calls.js';
import { expression, formula } from './expressions.js';
import { PERMISSIONS } from './permissions.js';
import type { Scope } from './scope.js';
import { SHORTHANDS } from './shorthands.js';
import {
  assertion,
  assignment,
  beforeStep,
  inProcedure,
  labelled,
  operands,
  pause,
  preempt,
  STEPS,
  swap,
  type Statements,
} from './steps.js';
import { braces, derive, lines, nearly } from './text.js';
import { INT } from './types.js';

export const ISOLATIONS = ['serializable', 'snapshot', 'ignore_war'];

export function statements(s: Scope, depth: number, least = 1, most = 2): string {
  const forms = depth > 0 ? { ...STEPS, ...COMPOUND, ...CALLS, ...PERMISSIONS, ...SHORTHANDS } : STEPS;
  return lines(...s.d.several(least, most, () => derive(s.d, forms, s, depth - 1)));
}

/** Statements that run as one step. They mostly wait until they keep the program's invariants and relies. */
export function indivisible(inner: Scope, write: () => string) {
  const { d, world } = inner;
  const kept = (facts: string[]) => facts.filter((fact) => inner.sees(fact) && d.slip(true, false));
  const stable = kept(world.stable).map((fact) => [world.fresh('was'), fact]);
  const invariants = kept(world.invariants);
  const body = write();
  if (stable.length + invariants.length === 0) return body;
  return lines(
    ...stable.map(([name, fact]) => `var ${name}: bool = ${fact};`),
    braces(body),
    ...stable.map(([name, fact]) => `assume ${name} ==> ${fact};`),
    ...invariants.map((fact) => `assume ${fact};`),
  );
}

/** A block that always runs to its end, so that what it finds out about the outer names is known after it. */
function through(s: Scope, inner: Scope, write: () => string) {
  const text = braces(write());
  if (inner.variables.every((variable) => s.variables.includes(variable))) s.facts = inner.facts;
  return text;
}

function branch(s: Scope, depth: number) {
  const { d } = s;
  const cas = d.chance(0.2) ? swap(s) : undefined;
  const condition = cas?.text ?? (d.chance(0.2) ? '*' : formula(operands(s)));
  const before = s.isShared(condition) ? beforeStep(s) : '';
  if (cas) s.wrote(cas.target.root);
  const [then, otherwise] = [s.inner(), s.inner()];
  if (cas) then.facts.push(cas.fact);
  else if (condition !== '*') {
    then.facts.push(condition);
    otherwise.facts.push(`(!${condition})`);
  }
  const first = braces(statements(then, depth));
  const second = d.chance(0.4) ? ` else ${d.maybe('if (*) ', 0.2)}${braces(statements(otherwise, depth))}` : '';
  s.moved = then.moved || otherwise.moved;
  return lines(before, `if (${condition}) ${first}${second}`);
}

/** A loop that counts, or one that yields in each iteration. */
function loop(s: Scope, depth: number) {
  const { d, world } = s;
  if (s.setting.within === 'action') return undefined;
  const counter = !inProcedure(s) || d.chance(0.6) ? world.fresh('i') : undefined;
  const label = (s.has('script') || d.chance(0.4)) && world.fresh('Loop');
  const before = inProcedure(s) && s.moved ? pause(s) : '';
  const exits = label ? ['break', `break ${label}`, `continue ${label}`] : ['break', 'continue'];
  const inner = s.inner({ jumps: [...s.setting.jumps, ...exits] });
  const layer = d.maybe('@1', 0.3);
  const claimed = s.facts.length > 0 && d.chance(0.5) ? [d.pick(...s.facts)] : [];
  if (d.slip(true, false)) inner.facts = [...claimed];
  if (counter) inner.add({ name: counter, type: INT });
  const condition = counter ? `${counter} < 2` : d.pick('*', formula(s.inner({ noGlobals: true }), 0));
  const body = lines(counter ? `${counter} := ${counter} + ${d.slip(1, 0)};` : '', statements(inner, depth));
  const end = inProcedure(s) && (inner.moved || !counter) ? pause(inner) : '';
  const clauses = claimed.map((fact) => ` invariant${layer} ${fact};`).join('');
  const measure = counter && !/\byield\b/.test(body + end) ? ` decreases${layer} ${nearly(d, `2 - ${counter}`)};` : '';
  const text = `while (${condition})${clauses}${measure} ${braces(body, end)}`;
  if (label) world.sites.push({ label, text, scope: s.inner() });
  if (inProcedure(s) && /\b(yield|call|par)\b/.test(text)) preempt(s, 0);
  s.moved = s.isShared(body);
  s.facts.push(...claimed);
  return lines(before, counter ? `var ${counter}: int = 0;` : '', label ? `${label}: ${text}` : text);
}

function transaction(s: Scope, depth: number) {
  if (!inProcedure(s) || !s.has('transactions')) return undefined;
  const { d } = s;
  const kind = d.pick(...ISOLATIONS);
  const before = beforeStep(s);
  const claimed = d.chance(0.2) ? preempt(s, 1) : (preempt(s, 0), []);
  const inner = s.inner({
    within: 'transaction',
    isolated: true,
    stepwise: false,
    jumps: [],
    accesses: kind === 'ignore_war' ? { left: 3 } : undefined,
  });
  const body = statements(inner, depth, 1, 3);
  const global = d.pick(
    ...inner.variables.filter(({ shared, type }) => shared && !['map', 'data'].includes(type.kind)),
  )?.name;
  const hint = global && kind !== 'serializable' && !s.has('script') && d.chance(0.3);
  const claim = hint ? `assert@1 ${d.slip('', '!')}wrote(${global}) || ${global} == original(${global});` : '';
  s.moved = true;
  const clauses = claimed.map((fact) => ` invariant ${fact};`).join('');
  return lines(before, labelled(s, `transaction ${kind}${clauses} ${braces(body, claim)}`));
}

/** A claim about the store buffer, after a plain store or a fence. */
function buffer(s: Scope) {
  const { d } = s;
  const global = d.pick(...s.variables.filter(({ shared, type }) => shared && !['map', 'data'].includes(type.kind)));
  if (!inProcedure(s) || !s.has('tso') || !global || s.setting.quiet) return undefined;
  const x = global.name;
  const value = expression(s.inner({ noGlobals: true }), global.type, 0, true);
  const before = beforeStep(s);
  s.wrote(global);
  const claim = d.pick(
    `seen(self, ${x}) == ${value}`,
    `pending(self, ${x}) || !pending(self) || buffered(self) > 0`,
    `drained(self) <= issued(self)`,
    `writes(self, latest(self, ${x}), ${x}) ==> written(self, latest(self, ${x}), ${x}) == ${value}`,
  );
  return lines(before, labelled(s, `${x} := ${value};`), `assert@1 ${nearly(d, claim)};`);
}

/** A store that is waited for, with the tactics that make it one action. */
function flushed(s: Scope) {
  const { d, world } = s;
  const store = inProcedure(s) && s.has('tso') && s.has('script') && assignment(s, ({ shared }) => shared === true);
  if (!store) return undefined;
  const { label } = world.sites.at(-1)!;
  const given = d.maybe(` given ${d.slip('buffered(self) <= 1', 'buffered(self) == 0')}`, 0.4);
  world.tactics.push(
    `assert !pending(self) at ${label}`,
    `drain ${d.pick('single', 'single', 'merge', 'empty')} ${label}${given}`,
  );
  world.tactics.push('reduce', 'invariant forall t: Thread :: !pending(t)');
  return lines(store, d.slip('fence;', ''));
}

const COMPOUND: Statements = {
  if: [3, branch],
  while: [1.2, loop],
  atomic: [
    4,
    (s, depth) => {
      if (!inProcedure(s)) return undefined;
      const before = beforeStep(s);
      const inner = s.inner({ within: 'action', stepwise: false, jumps: s.d.chance(0.1) ? s.setting.jumps : [] });
      const body = through(s, inner, () => indivisible(inner, () => statements(inner, depth, 1, 3)));
      return lines(before, labelled(s, `atomic ${body}`));
    },
  ],
  block: [
    0.7,
    (s, depth) => {
      const label = s.d.chance(0.5) && s.world.fresh('Block');
      const inner = s.inner(label ? { jumps: [...s.setting.jumps, `break ${label}`] } : {});
      const text = braces(statements(inner, depth, 1, 3), assertion(inner) ?? '');
      s.moved = inner.moved;
      return label ? `${label}: ${text}` : text;
    },
  ],
  transaction: [14, transaction],
  buffer: [20, buffer],
  flushed: [40, flushed],
};
