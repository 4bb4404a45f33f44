// Generic and recursive functions. Now and then a recursion slips, and does not end.
import { expression } from './expressions.js';
import type { Scope } from './scope.js';
import { BOOL, INT, seqOf, type Type } from './types.js';

interface Made {
  readonly inputs: readonly { readonly name: string; readonly type: Type }[];
  /** From the result type on. */
  readonly rest: string;
}

function generic(s: Scope, type: Type): Made {
  const [maybe, no, yes, orElse] = ['Maybe', 'No', 'Yes', 'orElse'].map((stem) => s.world.fresh(stem));
  s.world.declarations.push(
    `datatype ${maybe}<T> { ${no}, ${yes}(it: T) }`,
    `function ${orElse}<T>(m: ${maybe}<T>, other: T): T { if m is ${no} then other else m.it }`,
  );
  const inputs = [s.declare(s.type())];
  const [test, some, other] = [BOOL, type, type].map((one) => expression(s, one, 1, true));
  return { inputs, rest: `{ ${orElse}(if ${test} then ${no} else ${yes}(${some}), ${other}) }` };
}

function recursive(s: Scope, type: Type, name: string): Made {
  const counts = s.d.chance(0.5);
  const input = s.declare(counts ? INT : seqOf(s.type()));
  const n = input.name;
  // The explorer would not reach the end of a count from a huge literal.
  const [ends, smaller] = counts
    ? [`${n} ${s.d.slip('<=', '==')} 0 || ${n} > 4`, `${n} - 1`]
    : [`len(${n}) ${s.d.slip('==', '<')} 0`, `${n}[1..]`];
  const inner = s.inner();
  const base = expression(s, type, 1, true);
  const step = `let ${inner.declare(type).name} = ${name}(${smaller}) :: ${expression(inner, type, 2, true)}`;
  return { inputs: [input], rest: `${counts ? `decreases ${n}; ` : ''}{ if ${ends} then ${base} else ${step} }` };
}

export function declareDerived(s: Scope, shared: boolean) {
  const { world, d } = s;
  const [name, type] = [world.fresh('f'), d.pick(s.type(), BOOL)];
  const { inputs, rest } = d.chance(0.35) ? generic(s, type) : recursive(s, type, name);
  const list = inputs.map((one) => `${one.name}: ${one.type.text}`).join(', ');
  world.declarations.push(`function ${name}(${list}): ${type.text} ${rest}`);
  world.functions.push({ name, type, inputs: inputs.map((one) => one.type), shared });
}
