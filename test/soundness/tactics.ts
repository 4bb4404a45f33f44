// A tactic of any kind, about the names that a program happens to have.
import type { Dice } from './dice.js';

export function randomTactic(d: Dice, program: string) {
  const named = (pattern: RegExp) => () =>
    d.pick(...[...program.matchAll(pattern)].map((match) => match[1])) ?? 'Missing';
  const [label, loop, procedure] = [named(/\b([A-Z][a-z]+): /g), named(/(\w+): while/g), named(/proc (\w+)/g)];
  const fact = () => d.pick('x >= 0', 'x == 0', 'x <= 1', 'x > 0', 'false', 'true');
  const code = () =>
    d.pick('', 'havoc x;', 'x := x + 1;', 'havoc r;', 'r := x;', `assume ${fact()};`, `assert ${fact()}; havoc x;`);
  return d.pick(
    () => `invariant ${fact()}`,
    () => `assert ${fact()} at ${label()}`,
    () => d.pick('check', 'propagate', 'auto'),
    () => d.pick('reduce', `reduce ${procedure()}`),
    () => `abstract ${d.pick('read x', 'write x', 'write r')} at ${label()}`,
    () => `abstract ${label()} to { ${code()} }`,
    () => `mutex ${d.pick('held', 'x > 0', 'x == 1')} ${d.maybe('protects x')}`,
    () => `split ${label()} on ${d.pick(fact(), 'ok', 'r == 0')}`,
    () => d.pick(`hoist ${loop()}`, `reduce loop ${loop()}`, `reduce loop ${loop()} to { ${code()} }`),
    () => `inline ${procedure()}`,
    () => d.pick(`reduce proc ${procedure()}`, `reduce proc ${procedure()} to { ${code()} }`),
    () => `annot ${d.pick('pre', 'post')} ${procedure()}, ${fact()}`,
    () => `introduce extra: int = 0 { at ${label()} { ${d.pick('extra := x;', 'assume extra > 0;', 'x := extra;')} } }`,
    () => `hide ${named(/var (\w+)@\[0,1\]/g)()}`,
  )();
}
