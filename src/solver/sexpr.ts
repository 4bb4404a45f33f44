export type Sexpr = string | readonly Sexpr[];

/** Reads a solver's reply. Unbalanced text gives what could be read. */
export function parseSexprs(text: string): Sexpr[] {
  const stack: Sexpr[][] = [[]];
  for (const [token] of text.matchAll(/[()]|"(?:[^"]|"")*"|\|[^|]*\||[^\s()]+/g)) {
    if (token === '(') {
      const list: Sexpr[] = [];
      stack.at(-1)!.push(list);
      stack.push(list);
    } else if (token !== ')') stack.at(-1)!.push(token);
    else if (stack.length > 1) stack.pop();
  }
  return stack[0];
}

/** Expands the `let`s with which solvers abbreviate values. */
export function expandLets(expr: Sexpr, scope: ReadonlyMap<string, Sexpr> = new Map()): Sexpr {
  if (typeof expr === 'string') return scope.get(expr) ?? expr;
  if (expr[0] !== 'let') return expr.map((part) => expandLets(part, scope));
  const bindings = (expr[1] as readonly Sexpr[]).map(([name, value]): [string, Sexpr] => [
    name as string,
    expandLets(value, scope),
  ]);
  return expandLets(expr[2], new Map([...scope, ...bindings]));
}
