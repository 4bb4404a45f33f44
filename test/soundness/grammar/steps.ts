// The statements that hold no others, and the yields between them.
import { expression, formula } from './expressions.js';
import { belief, conjecture, sharedFormula } from './formulas.js';
import type { Scope, Variable } from './scope.js';
import { braces, conjunction, lines, namesIn, nearly, plain, preferably, twin, type Production } from './text.js';
import { BOOL, type Type } from './types.js';

export type Statements = Record<string, Production<[s: Scope, depth: number]>>;

export const inProcedure = (s: Scope) => s.setting.within === 'procedure';

/** The scope for the operands of one statement. */
export const operands = (s: Scope) => s.inner(s.setting.stepwise ? { accesses: { left: 1 } } : {});

/** Other threads run: of the shared facts, only those that are returned are still believed. */
export function preempt(s: Scope, chance = 0.4) {
  const kept = s.facts.filter((fact) => s.isShared(fact) && s.d.chance(s.has('threads') ? chance : 0.9));
  s.forget((fact) => s.isShared(fact));
  s.facts.push(...kept);
  s.moved = false;
  return kept;
}

export function pause(s: Scope) {
  const kept = preempt(s);
  const { invariants, stable } = s.world;
  s.facts.unshift(...invariants.filter((fact) => s.sees(fact)));
  if (kept.length === 0 || kept.every((fact) => stable.includes(fact))) return 'yield;';
  return `yield${s.d.maybe('@1', 0.1)} ${conjunction(kept)};`;
}

/** The yield that has to come before a step that may be no mover. */
export function beforeStep(s: Scope) {
  if (!inProcedure(s)) return '';
  const text = s.moved && s.d.slip(true, false, true) ? pause(s) : '';
  s.moved = true;
  return text;
}

/** The statement, after a yield if it needs one. */
export const step = (s: Scope, text: string) => lines(s.isShared(text) ? beforeStep(s) : '', labelled(s, text));

export function labelled(s: Scope, text: string) {
  if (!s.has('script') || !inProcedure(s) || text.startsWith('var ')) return text;
  const label = s.world.fresh('L');
  s.world.sites.push({ label, text, scope: s.inner() });
  return `${label}: ${text}`;
}

export interface Location {
  readonly root: Variable;
  readonly text: string;
  readonly type: Type;
}

export function location(s: Scope, test: (variable: Variable) => boolean = () => true): Location | undefined {
  const { d } = s;
  const all = s.readable().filter((one) => one.writable && !(one.shared && s.setting.quiet) && test(one));
  const root = all[d.weighted(all.map(({ shared }) => (shared ? 3 : 1)))];
  if (!root) return undefined;
  s.use(root);
  let { name: text, type } = root;
  // The weaker models want all writes to a variable to agree on what a location is.
  const fixed = root.shared && (s.has('tso') || s.has('transactions'));
  while (fixed || d.chance(0.7)) {
    if (type.kind === 'map')
      [text, type] = [`${text}[${expression(s.inner({ noGlobals: true }), type.key, 0, true)}]`, type.of];
    else if (type.kind === 'data' && type.variants.length === 1 && type.variants[0].fields.length > 0) {
      const field = d.pick(...type.variants[0].fields);
      [text, type] = [`${text}.${field.name}`, field.type];
    } else break;
  }
  return { root, text, type };
}

/** Believes what a write establishes, unless that speaks of the old value. */
function learn(s: Scope, { root, text }: Location, value: string, condition = '') {
  if (!namesIn(plain(value)).includes(root.name)) s.facts.push(`(${condition}${text} == ${value})`);
}

export function local(s: Scope, type = s.type(), given = s.d.chance(0.7)) {
  const value = given ? expression(operands(s), type, 1, true) : undefined;
  const before = value && s.isShared(value) ? beforeStep(s) : '';
  const root = s.declare(type, true);
  if (value && !namesIn(value).includes(root.name)) learn(s, { root, text: root.name, type }, value);
  return lines(before, `var ${root.name}: ${s.world.spell(type)}${value ? ` = ${value}` : ''};`);
}

export function assignment(s: Scope, test?: (variable: Variable) => boolean) {
  const inner = operands(s);
  const first = location(inner, test);
  if (!first) return undefined;
  const second = s.d.chance(0.15) ? location(inner, (one) => one !== first.root) : undefined;
  const targets = second ? [first, second] : [first];
  const values = targets.map(({ type }) => expression(inner, type, s.d.pick(0, 1, 1, 2), true));
  const text = step(s, `${targets.map((one) => one.text).join(', ')} := ${values.join(', ')};`);
  for (const { root } of targets) s.wrote(root);
  if (!second) learn(s, first, values[0]);
  return text;
}

/** A formula that mostly spends the statement's one access. */
function formulaOnce(s: Scope) {
  const text = preferably(
    () => formula(operands(s), 0),
    (made) => s.isShared(made),
  );
  if (s.isShared(text) && s.setting.accesses) s.setting.accesses.left = 0;
  return text;
}

/** A condition with a `cas` in it, and what follows if it is true. */
export function swap(s: Scope) {
  const { d } = s;
  const inner = operands(s);
  const target =
    !s.setting.isolated && ((d.chance(0.5) && location(inner, ({ shared }) => !shared)) || location(inner));
  if (!target) return undefined;
  const apart = inner.inner();
  apart.variables = apart.variables.filter((one) => one !== target.root);
  const beside = d.chance(0.6) && (target.root.shared ? formula(apart, 0) : formulaOnce(apart));
  const [expected, value] = [0, 1].map(() => expression(apart, target.type, 0, true));
  const cas = `cas(${target.text}, ${expected}, ${value})`;
  const text = beside ? d.pick(`${beside} && ${cas}`, `!(${beside} ==> !${cas})`, `!(${beside} || !${cas})`) : cas;
  return { text, target, value, fact: `(${target.text} == ${value})` };
}

export function assumption(s: Scope, fact: string) {
  const before = beforeStep(s);
  s.facts.push(fact);
  return lines(before, labelled(s, `assume ${fact};`));
}

export function assertion(s: Scope) {
  const fact = belief(s);
  if (!fact) return undefined;
  if (!inProcedure(s) || !s.isShared(fact)) return labelled(s, `assert ${fact};`);
  // An assert that reads a global is a step of its own, and a hint is not.
  if (s.moved && s.d.chance(0.4)) return `assert@1 ${fact};`;
  const before = s.moved ? `yield ${fact};` : '';
  if (before) preempt(s, 0);
  s.moved = true;
  return lines(before, labelled(s, `assert ${fact};`));
}

/** Waits for a formula, claims it over a yield, and relies on it. Then it does the same with its twins. */
export function claims(s: Scope, depth?: number) {
  if (!inProcedure(s) || !s.variables.some(({ shared }) => shared)) return undefined;
  let fact = sharedFormula(s, depth);
  const rounds = s.d.several(depth ? 2 : 1, 3, (round) => {
    if (round > 0) fact = twin(s.d, fact);
    const text = assumption(s, fact);
    preempt(s, 0);
    s.moved = true;
    return lines(text, `yield ${fact};`, labelled(s, `assert ${fact};`));
  });
  return lines(...rounds);
}

export const STEPS: Statements = {
  local: [2, (s) => local(s)],
  locals: [
    0.3,
    (s) => {
      const type = s.type();
      return `var ${s.declare(type, true).name}, ${s.declare(type, true).name}: ${s.world.spell(type)};`;
    },
  ],
  assign: [6, (s) => assignment(s)],
  havoc: [
    0.7,
    (s) => {
      const inner = operands(s);
      const first = location(inner);
      if (!first) return undefined;
      const second = s.d.chance(0.3) && location(inner, (one) => one !== first.root);
      const targets = second ? [first, second] : [first];
      const text = step(s, `havoc ${targets.map((target) => target.text).join(', ')};`);
      for (const { root } of targets) s.wrote(root);
      return text;
    },
  ],
  cas: [
    1.5,
    (s) => {
      if (s.setting.isolated) return undefined;
      const declared = s.d.chance(0.5) ? local(s) : '';
      const made = swap(s);
      if (!made) return declared || undefined;
      const before = s.isShared(made.text) ? beforeStep(s) : '';
      const name = s.world.fresh('ok');
      s.add({ name, type: BOOL, writable: true });
      s.wrote(made.target.root);
      learn(s, made.target, made.value, `${name} ==> `);
      return lines(
        declared,
        before,
        `var ${name}: bool;`,
        labelled(s, `${name} := ${made.text};`),
        s.d.chance(0.7) ? (assertion(s) ?? '') : '',
      );
    },
  ],
  assume: [1, (s) => s.setting.within !== 'mover' && assumption(s, formula(s))],
  assert: [4, assertion],
  conjecture: [0.2, (s) => step(s, `assert ${conjecture(s, 1)};`)],
  hint: [0.4, (s) => inProcedure(s) && s.facts.length > 0 && `assert@1 ${belief(s)};`],
  old: [
    0.2,
    (s) => {
      if (!inProcedure(s) || s.has('script')) return undefined;
      const term = expression(s, s.type());
      return `${s.d.pick('assert@1', 'yield')} old(${term}) == ${nearly(s.d, term)};`;
    },
  ],
  yield: [0.7, (s) => inProcedure(s) && pause(s)],
  claims: [1, (s) => claims(s)],
  fence: [1, (s) => inProcedure(s) && (s.has('tso') || s.d.chance(0.1)) && lines(beforeStep(s), 'fence;')],
  jump: [
    1.5,
    (s) => {
      const jump = s.d.pick(...s.setting.jumps);
      if (!jump) return undefined;
      const condition = formula(s.inner({ noGlobals: true }), 0);
      const text = `if (${condition}) ${braces(`${jump};`)}`;
      s.facts.push(`(!${condition})`);
      return text;
    },
  ],
};
