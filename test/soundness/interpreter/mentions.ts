// What a piece of syntax refers to, whether or not a run gets there.
import type { Program } from './program.js';
import type { Binding, Block, Expr, Stmt } from './syntax.js';

/** Stands among the names for a `fence`. */
const FENCE = ';';

const known = new WeakMap<object, ReadonlySet<string>>();

export const namesOf = (bindings: readonly Binding[]) => bindings.map(({ name }) => name.text);

/** The names that are free in the node, or in a function or action that it uses. */
export function mentions(program: Program, root: Expr | Block, bound: readonly string[] = []): ReadonlySet<string> {
  if (known.has(root)) return known.get(root)!;
  const found = new Set<string>();
  const enter = (name: string) => {
    const callee = program.functions.get(name) ?? program.callables.get(name);
    if (!callee?.body) return;
    const own = namesOf([...callee.inputs, ...('outputs' in callee ? callee.outputs : [])]);
    for (const inner of mentions(program, callee.body, own)) found.add(inner);
  };
  const visit = (part: unknown, hidden: readonly string[]): void => {
    if (typeof part !== 'object' || part === null) return;
    if ('statements' in part) {
      for (const statement of (part as Block).statements) {
        visit(statement, hidden);
        if (statement.kind === 'var') hidden = [...hidden, ...namesOf(statement.variables)];
      }
      return;
    }
    const node = part as Expr | Stmt;
    if (node.kind === 'name' && !hidden.includes(node.name.text)) found.add(node.name.text);
    if (node.kind === 'fence') found.add(FENCE);
    if (node.kind === 'apply') enter(node.name.text);
    if (node.kind === 'call') enter(node.call.callee.text);
    if (node.kind === 'binder') return visit(node.body, [...hidden, ...namesOf(node.bindings)]);
    for (const [key, child] of Object.entries(node))
      if (key !== 'span') visit(child, node.kind === 'let' && key === 'body' ? [...hidden, node.name.text] : hidden);
  };
  visit(root, bound);
  known.set(root, found);
  return found;
}

export function usesMemory(program: Program, body: Block, bound: readonly string[]) {
  return [...mentions(program, body, bound)].some((name) => name === FENCE || program.globals.has(name));
}
