// Programs whose proofs rest on `guarded_by`.
import type { Dice } from './dice.js';

/** A counter behind a lock: one of layer 1, one for each entry of a map, or the spinlock of the library. */
export function guarded(d: Dice) {
  const kind = d.pick('plain', 'entries', 'library');
  const [entries, library] = [kind === 'entries', kind === 'library'];
  const owner = (key: string) => (library ? 'lockOwner' : entries ? `m[${key}]` : 'm');
  const cell = (key = 'i') => (entries ? `x[${key}]` : 'x');
  const guard = `guarded_by ${entries ? 'k :: ' : ''}${d.slip(`${owner('k')} == self`, `${owner('k')} != nobody`, 'true', `${owner('true')} == self`)}`;
  const zero = entries ? '= map k: bool :: 0' : '= 0';
  const lock = library
    ? 'import "std/lock.lam";'
    : `var m: ${entries ? 'map<bool, Thread> = map k: bool :: nobody' : 'Thread = nobody'};
      action LOCK(i: bool) { ${d.slip(`assume ${owner('i')} == nobody;`, '')} ${owner('i')} := self; }
      action UNLOCK(i: bool) { ${d.slip(`assert ${owner('i')} == self;`, '')} ${owner('i')} := nobody; }`;
  const accessor = library && d.chance(0.5);
  const increment = () => {
    const key = d.slip('i', '!i', 'true');
    const [take, drop] = library
      ? ['call Acquire();', 'call Release();']
      : [`call LOCK(${key});`, `call UNLOCK(${key});`];
    const call = accessor ? 'call r := Load(i);' : library ? `r := ${cell()};` : 'call r := LOAD(i);';
    const read = d.pick(`r := ${cell()};`, 'r := peek(i);', call);
    const write = d.pick(`${cell()} := r + 1;`, `if (cas(${cell()}, r, r + 1)) { }`, `atomic { ${cell()} := r + 1; }`);
    const steps = d.slip(
      [take, read, write, drop],
      [read, write],
      [read, take, write, drop],
      [take, read, drop, write],
      [take, read, drop, take, write, drop],
    );
    return steps.join('\n');
  };
  const layer = library ? d.slip(2, 3) : 1;
  return `${lock}
    var x: ${entries ? 'map<bool, int>' : 'int'} ${d.pick(`${zero} ${guard}`, `${guard} ${zero}`)};
    function peek(i: bool): int { ${cell()} }
    action LOAD(i: bool) returns (r: int) { r := ${cell()}; }
    ${accessor ? `proc Load@1(i: bool) returns (r: int) refines LOAD { r := ${cell()}; }` : ''}
    action INC(i: bool) returns (r: int) { r := ${cell()}; ${cell()} := r + 1; }
    ${d.several(1, 2, (index) => `export proc Inc${index}@${layer}(i: bool) returns (r: int) refines INC { ${increment()} }`).join('\n')}`;
}
