// Scripts: the steps that the program suggests, among tactics of any kind about its labels and names.
import { topLevel } from './declarations.js';
import { expression, formula } from './expressions.js';
import { belief, sharedFormula } from './formulas.js';
import type { Scope, Site, World } from './scope.js';
import { statements } from './statements.js';
import { braces, derive, namesIn, nearly, type Production } from './text.js';

const code = ({ scope }: Site) => statements(scope.inner({ within: 'action', stepwise: false, jumps: [] }), 0, 0, 2);
const claim = (s: Scope) => belief(s) ?? formula(s);
const isLoop = ({ text }: Site) => text.startsWith('while');
const procedure = (world: World) => world.d.pick(...world.procedures);

function variable({ scope, text }: Site, shared?: boolean) {
  const all = scope.variables.filter((one) => one.writable && (!shared || one.shared));
  return scope.d.pick(...all.filter(({ name }) => namesIn(text).includes(name)));
}

const TACTICS: Record<string, Production<[World, Site]>> = {
  invariant: [1, (world) => `invariant ${sharedFormula(topLevel(world))}`],
  assert: [2, (_, { label, scope }) => `assert ${claim(scope)} at ${label}`],
  function: [
    1.5,
    (world, { label }) => {
      const [name, s] = [world.fresh('Named'), topLevel(world)];
      const type = world.d.chance(0.5) ? s.type() : undefined;
      const argument = type ? expression(s, type, 0, true) : '';
      const input = type ? `${s.declare(type).name}: ${type.text}` : '';
      const use = world.d.pick(`invariant ${name}(${argument})`, `assert ${name}(${argument}) at ${label}`);
      return `function ${name}(${input}): bool { ${formula(s)} }\n${use}`;
    },
  ],
  check: [2, (world) => world.d.pick('check', `check ${procedure(world)}`, 'propagate', `reduce ${procedure(world)}`)],
  auto: [0.3, () => 'auto'],
  read: [1.5, (_, site) => variable(site, true) && `abstract read ${variable(site, true).name} at ${site.label}`],
  reads: [
    3,
    (world, site) => {
      const global = variable(site, true);
      const s = topLevel(world);
      return (
        global &&
        `abstract read ${global.name} as ${s.declare(global.type).name} :: ${world.d.pick('true', formula(s, 0))}${world.d.maybe(` at ${site.label}`)}`
      );
    },
  ],
  write: [1, (_, site) => variable(site) && `abstract write ${variable(site).name} at ${site.label}`],
  abstract: [
    2,
    ({ d }, site) =>
      !isLoop(site) &&
      !/^(transaction|call)/.test(site.text) &&
      `abstract ${site.label} to ${braces(d.chance(0.6) ? nearly(d, site.text.replace(/^atomic /, '')) : code(site))}`,
  ],
  mutex: [0.3, (world) => `mutex ${sharedFormula(topLevel(world))}${world.d.maybe(' as keeper')}`],
  split: [
    1,
    (world, { label, scope }) => `split ${world.d.maybe(`${procedure(world)}.`, 0.3)}${label} on ${formula(scope)}`,
  ],
  hoist: [10, (_, site) => isLoop(site) && `hoist ${site.label}`],
  loop: [12, ({ d }, site) => isLoop(site) && `reduce loop ${site.label}${d.maybe(` to ${braces(code(site))}`)}`],
  annotLoop: [30, (_, site) => isLoop(site) && `annot inv ${site.label}, ${claim(site.scope)}`],
  summary: [0.5, (world) => `reduce proc ${procedure(world)}${world.d.maybe(' to { }')}`],
  annot: [0.7, (world) => `annot ${world.d.pick('pre', 'post')} ${procedure(world)}, ${formula(topLevel(world))}`],
  annotMover: [0.3, (world) => `annot mover ${procedure(world)}, ${world.d.pick('left', 'right', 'both', 'atomic')}`],
  introduce: [
    1,
    (world, { label, scope }) => {
      const [name, type] = [world.fresh('extra'), scope.type()];
      const update = `${world.d.pick('at', 'before')} ${label} { ${name} := ${expression(scope, type, 1, true)}; }`;
      return `introduce ${name}: ${type.text} = ${expression(topLevel(world), type, 0, true)} { ${update} }`;
    },
  ],
  hide: [
    0.7,
    ({ d }, site) =>
      variable(site, true) && `hide ${variable(site, true).name}${d.maybe(` { at ${site.label} { } }`, 0.3)}`,
  ],
  drain: [
    30,
    ({ d, features, sites }) => {
      const stores = sites.filter(({ text }) => /^[xyz]\b/.test(text));
      if (!features.has('tso') || stores.length === 0) return undefined;
      const { label, scope } = d.pick(...stores);
      return `drain ${d.pick('empty', 'single', 'last', 'merge')} ${label}${d.maybe(` given ${belief(scope) ?? 'true'}`, 0.3)}`;
    },
  ],
};

export function tacticsFor(world: World) {
  const { d, sites } = world;
  const everywhere = sites.filter(({ text }) => text.startsWith('atomic')).map(({ label }) => label);
  const tactics = [
    ...world.tactics.map((tactic) => tactic.replace('EVERY', everywhere.join(', '))),
    'reduce',
    d.maybe('propagate'),
  ];
  if (sites.length === 0) return tactics;
  for (const extra of d.several(0, 2, () =>
    derive(d, TACTICS, world, sites[d.weighted(sites.map((site) => (isLoop(site) ? 5 : 1)))]),
  ))
    tactics.splice(d.below(tactics.length), 0, extra);
  return tactics;
}
