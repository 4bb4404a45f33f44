// Equations that say all there is to say of a function or a collection. Taken as definitions, they need no room in a small
// world: `forall i :: twice[i] == 2 * i` fits no finite table.
import type { Func } from '../core/program.js';
import { conjuncts } from '../logic/simplify.js';
import { isBinder, type Term } from '../logic/term.js';
import { recursiveCallee, termsBehind } from './recursion.js';

/** A variable, or a function without a body. */
export type Unknown = Term | Func;

export interface Definition {
  /** Bound variables: the arguments of a function, and then the keys of as many maps. */
  readonly parameters: readonly Term[];
  readonly body: Term;
}

export function unknownOf(term: Term): Unknown | undefined {
  return term.head.op === 'apply' ? term.head.func : term.head.op === 'variable' ? term : undefined;
}

export function unknownsIn(...terms: readonly Term[]): Set<Unknown> {
  return new Set(termsBehind(terms).flatMap((term) => unknownOf(term) ?? []));
}

function definitionsIn(fact: Term): (Definition & { readonly of: Unknown })[] {
  const bound: Term[] = [];
  let equation = fact;
  for (; isBinder(equation) && equation.head.op === 'forall'; [equation] = equation.args)
    bound.push(...equation.head.variables);
  if (equation.head.op !== 'eq') return [];
  return [equation.args, [...equation.args].reverse()].flatMap(([side, body]) => {
    const keys: Term[] = [];
    let root = side;
    for (; root.head.op === 'select'; [root] = root.args) keys.unshift(root.args[1]);
    const [of, parameters] = [unknownOf(root), [...root.args, ...keys]];
    const isPattern = parameters.length === bound.length && bound.every((variable) => parameters.includes(variable));
    const isScalar = bound.length === 0 && ['bool', 'int', 'word', 'opaque'].includes(side.type.kind);
    return of && !recursiveCallee(root) && isPattern && !isScalar ? [{ of, parameters, body }] : [];
  });
}

/** The facts hold exactly when the definitions and the `rest` do. No definition depends on itself. */
export function withDefinitions(facts: readonly Term[]): { definitions: Map<Unknown, Definition>; rest: Term[] } {
  const definitions = new Map<Unknown, Definition>();
  const uses = new Map<Unknown, Set<Unknown>>();
  const rest = facts.flatMap(conjuncts).filter((fact) => {
    for (const { of, ...definition } of definitionsIn(fact)) {
      if (definitions.has(of)) continue;
      const direct = unknownsIn(definition.body);
      const reached = new Set(direct);
      for (const unknown of reached) uses.get(unknown)?.forEach((inner) => reached.add(inner));
      if (reached.has(of)) continue;
      definitions.set(of, definition);
      uses.set(of, direct);
      return false;
    }
    return true;
  });
  return { definitions, rest };
}
