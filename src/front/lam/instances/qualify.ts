// `a.x` parses as a field of `a`. Where `a` is an instance, it becomes one name here, before anything gives it a meaning.
import { joinSpans } from '../../../source/source.js';
import type { Name } from '../syntax/ast.js';
import { mentionsIn, nodesOf } from './names.js';

/** `a` and `a.b`, for `a.b.x`. */
function qualifiersOf(name: string): string[] {
  return [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index));
}

/** Returns what changes a tree in place, for a text that sees these top-level names. */
export function qualifier(names: readonly string[]): (tree: object) => void {
  const instances = new Set(names.flatMap(qualifiersOf));
  const declared = new Set(names);
  if (instances.size === 0) return () => {};
  return (tree) => {
    const bound = new Set(mentionsIn(tree).flatMap(({ name, role }) => (role === 'binder' ? [name.text] : [])));
    const joined = (first: Name, last: Name): Name | undefined => {
      const text = `${first.text}.${last.text}`;
      // A variable can share its name with an instance, and keeps the fields that the instance does not declare.
      const isVariable = declared.has(first.text) || bound.has(first.text);
      const isMember = declared.has(text) || instances.has(text) || (instances.has(first.text) && !isVariable);
      return isMember ? { text, span: joinSpans(first.span, last.span) } : undefined;
    };
    for (const node of nodesOf(tree).reverse()) {
      const { kind, target, name, within } = node as {
        kind?: string;
        target?: { kind: string; name: Name };
        name: Name;
        within?: Name;
      };
      const member = kind === 'field' && target?.kind === 'name' && joined(target.name, name);
      if (member) Reflect.deleteProperty(Object.assign(node, { kind: 'name', name: member }), 'target');
      // In a script, the label `a.P` is a procedure.
      if (within && declared.has(`${within.text}.${name.text}`))
        Object.assign(node, { within: undefined, name: joined(within, name) });
    }
  };
}
