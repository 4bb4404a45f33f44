// Statements that call. Each declares its callee, whose body is generated in turn.
import { expression, formula } from './expressions.js';
import { Scope, type Setting, type Variable } from './scope.js';
import { indivisible, statements } from './statements.js';
import { assignment, assumption, beforeStep, inProcedure, labelled, local, preempt, type Statements } from './steps.js';
import { braces, lines, namesIn, nearly } from './text.js';
import { INT } from './types.js';

export interface Signature {
  readonly scope: Scope;
  readonly inputs: readonly Variable[];
  readonly outputs: readonly Variable[];
  /** From the opening bracket on. */
  readonly text: string;
}

export function signature(outer: Scope, setting: Setting, results = outer.d.pick(0, 0, 1, 1, 1, 2)): Signature {
  const { d, world } = outer;
  const scope = new Scope(world, setting);
  const inputs = d.several(0, d.chance(0.2) ? 2 : 1, () => scope.declare(scope.type()));
  const outputs = d.several(results, results, () => scope.declare(scope.type(), true));
  const list = (variables: Variable[]) => variables.map(({ name, type }) => `${name}: ${world.spell(type)}`).join(', ');
  return { scope, inputs, outputs, text: `(${list(inputs)})${results > 0 ? ` returns (${list(outputs)})` : ''}` };
}

export const receiving = (targets: readonly Variable[]) =>
  targets.length > 0 ? `${targets.map(({ name }) => name).join(', ')} := ` : '';

/** Assigns each output. */
export const results = ({ scope, outputs }: Signature) =>
  lines(...outputs.map((output) => assignment(scope, (one) => one === output) ?? ''));

interface Callee extends Signature {
  readonly name: string;
  readonly requires?: string;
  readonly ensures?: string;
}

/** A body whose locals hide no parameter, and what is believed of the parameters at its end. */
function bodyOf(made: Signature, depth: number, wrap = (write: () => string) => write()) {
  const { scope } = made;
  const known = new Set(scope.variables);
  const text = wrap(() => lines(statements(scope, depth), results(made)));
  const locals = scope.variables.filter((variable) => !known.has(variable)).map(({ name }) => name);
  const facts = scope.facts.filter((fact) => !namesIn(fact).some((name) => locals.includes(name)));
  const fact = facts.findLast((one) => !scope.isShared(one) || scope.d.chance(0.4));
  return { text: braces(text), ensures: fact && nearly(scope.d, fact) };
}

function action(s: Scope, depth: number, outputs?: number): Callee {
  const { d, world } = s;
  const made = signature(s, { within: 'action', jumps: [], quiet: s.setting.quiet }, outputs);
  const name = world.fresh('A');
  const { text, ensures } = bodyOf(made, depth, (write) => indivisible(made.scope, write));
  const mover = d.pick('', '', 'atomic ', d.pick('left ', 'right ', 'both '));
  world.declarations.push(`${mover}action ${name}${d.maybe('@[1,2]', 0.1)}${made.text} ${text}`);
  return { ...made, name, ensures };
}

function procedure(s: Scope, depth: number, modifier = '', outputs?: number): Callee {
  const { d, world } = s;
  const within = ['', 'inline '].includes(modifier) ? 'procedure' : 'mover';
  const noGlobals = within === 'mover' && (s.has('tso') || d.chance(0.5));
  const made = signature(
    s,
    { within, stepwise: true, jumps: d.chance(0.2) ? ['return'] : [], quiet: s.setting.quiet, noGlobals },
    outputs,
  );
  const name = world.fresh('P');
  const requires = made.inputs.length > 0 && d.chance(0.3) ? inputFact(made) : undefined;
  made.scope.moved = modifier === 'inline ' && s.moved;
  const { text, ensures } = bodyOf(made, depth);
  const globals = world.values.filter(
    ({ shared, name }) => shared && namesIn(text).includes(name) && d.slip(true, false),
  );
  const modifies =
    within === 'mover' && globals.length > 0 ? ` modifies ${globals.map((one) => one.name).join(', ')};` : '';
  const layer = d.maybe('@1', 0.25);
  const contract = `${requires ? ` requires${layer} ${requires};` : ''}${ensures ? ` ensures${layer} ${ensures};` : ''}${modifies}`;
  world.declarations.push(`${modifier}proc ${name}${made.text}${contract} ${text}`);
  if (modifier !== 'inline ') world.procedures.push(name);
  if (modifier === '') world.tactics.push(`inline ${name}`);
  if (within === 'mover') world.tactics.push(`reduce proc ${name}`);
  return { ...made, name, requires, ensures };
}

/** A formula about the inputs, which the body then believes. */
export function inputFact({ scope, outputs }: Signature) {
  const inner = scope.inner({ noGlobals: true, noSelf: true });
  inner.variables = inner.variables.filter((variable) => !outputs.includes(variable));
  scope.facts.push(formula(inner, 0));
  return scope.facts.at(-1)!;
}

/** The text of a call, what must come before it, and what is believed after it. */
function invocation(s: Scope, { name, inputs, outputs, requires, ensures }: Callee) {
  const { world } = s;
  const declared = inputs.map(({ type }) => (s.d.chance(0.4) ? local(s, type) : ''));
  const args = inputs.map(({ type }) => expression(s.inner({ noGlobals: true }), type, 0));
  const targets = outputs.map(({ type }) => s.add({ name: world.fresh('v'), type, writable: true }));
  const parameters = [...inputs, ...outputs];
  const values = [...args, ...targets.map((target) => target.name)];
  // Fresh names come first, so that a parameter captures no argument.
  const temporaries = parameters.map(() => world.fresh('p'));
  const bound = (fact: string, count: number) => {
    const lets = (names: string[], given: string[]) =>
      names
        .slice(0, count)
        .map((one, at) => `let ${one} = ${given[at]} :: `)
        .join('');
    return `(${lets(temporaries, values)}${lets(
      parameters.map((one) => one.name),
      temporaries,
    )}${fact})`;
  };
  return {
    before: lines(
      ...declared,
      ...targets.map((target) => `var ${target.name}: ${target.type.text};`),
      requires && s.d.slip(true, false) ? assumption(s, bound(requires, inputs.length)) : '',
    ),
    text: `${receiving(targets)}${name}(${args.join(', ')})`,
    facts: ensures && s.sees(ensures) ? [bound(ensures, parameters.length)] : [],
  };
}

/** `moves`: the call is a step of the fragment, and no yield. */
function call(s: Scope, callee: Callee, moves: boolean) {
  const { before, text, facts } = invocation(s, callee);
  const pause = moves ? beforeStep(s) : '';
  s.forget((fact) => s.isShared(fact));
  s.facts.push(...facts);
  s.moved = moves;
  return lines(before, pause, labelled(s, `call ${text};`));
}

const may = (s: Scope, allowed = inProcedure(s)) => allowed && !s.setting.noGlobals && s.world.callees-- > 0;

/** A mover procedure that calls itself. */
function recursion(s: Scope) {
  const { d, world } = s;
  const name = world.fresh('P');
  const scope = new Scope(world, { within: 'mover', stepwise: true, jumps: [], noGlobals: true });
  const n = scope.add({ name: 'n', type: INT }).name;
  const body = braces(statements(scope.inner(), 0), `call ${name}(${n} - ${d.slip(1, 0)});`);
  world.declarations.push(
    `${d.pick('left', 'both')} proc ${name}(${n}: int) decreases ${n}; ${braces(`if (${n} > 0) ${body}`)}`,
  );
  world.procedures.push(name);
  world.tactics.push(`annot decreases ${name}, ${n}`, `reduce proc ${name}`);
  return labelled(s, `call ${name}(${d.below(3)});`);
}

export const CALLS: Statements = {
  action: [2, (s, n) => may(s, inProcedure(s) || s.setting.within === 'action') && call(s, action(s, n), true)],
  procedure: [1, (s, n) => may(s) && call(s, procedure(s, n), false)],
  inline: [2, (s, n) => may(s) && call(s, procedure(s, n, 'inline '), true)],
  mover: [1, (s, n) => may(s) && call(s, procedure(s, n, s.d.pick('left ', 'right ', 'both ')), true)],
  recursion: [0.4, (s) => may(s) && recursion(s)],
  async: [
    1,
    (s, n) => {
      if (!s.has('threads') || !may(s)) return undefined;
      const { before, text } = invocation(s, s.d.chance(0.3) ? action(s, n, 0) : procedure(s, n, '', 0));
      s.moved = true;
      return lines(before, `async ${text};`);
    },
  ],
  par: [
    1,
    (s, n) => {
      if (!s.has('threads') || !may(s)) return undefined;
      const first = procedure(s, n);
      const arms = [first, s.d.chance(0.5) ? first : s.d.pick(procedure, procedure, action)(s, 0)].map((callee) =>
        invocation(s, callee),
      );
      preempt(s, 0);
      s.facts.push(...arms.flatMap(({ facts }) => facts));
      return lines(...arms.map(({ before }) => before), `par ${arms.map(({ text }) => text).join(' | ')};`);
    },
  ],
};
