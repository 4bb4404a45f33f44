// What to do about an undecided obligation. More time helps only a solver that was still at work.

/** As solver/session.ts words a breakdown. */
const BREAKDOWN = /^the solver (crashed|answered|ran out of memory) \(((\w+)[^)]*)\)/;

const OTHERS: Readonly<Record<string, string>> = {
  embedded: '--solver z3 or --solver cvc5',
  z3: '--solver embedded or --solver cvc5',
  cvc5: '--solver embedded or --solver z3',
};

/** The help for an `unknown` outcome with this reason. */
export function adviceFor(reason: string): string {
  if (reason.startsWith('the solvers disagree'))
    return 'one of the two solvers is wrong, so do not rely on this proof; ask the third, or keep the query with --dump-smt';
  const [, what, solver, name] = BREAKDOWN.exec(reason) ?? [];
  if (!what) return 'raise --timeout, add a hint (`assert@n`) or a trigger, or try another --solver';
  const others = OTHERS[name];
  if (what === 'ran out of memory')
    return `${solver} needs more memory for this; lower --jobs, add a hint (\`assert@n\`) or a trigger, or try ${others}`;
  if (reason.includes('indexed by array types'))
    return `${solver} has no sets or maps whose keys are sets or maps; try ${others}`;
  return `${solver} broke down on this query, which says nothing of the program; try ${others}`;
}
