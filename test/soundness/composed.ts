// Programs in several files: a module that a script proves, and an importer that may overstep its bounds.
import { checkOn } from '../../src/driver/check.js';
import { explore } from '../../src/index.js';
import { Dice } from './dice.js';
import type { SolverPool } from './prove.js';
import { Tally } from './tally.js';

const steps = (...tactics: string[]) => [...tactics.filter(Boolean), 'qed'].map((one) => `${one};`).join('\n');

/** Each has a counter `x` that never falls, and `Inc`, which is exported. `Back` is not. */
const MODULES = {
  retry: (d: Dice) => ({
    top: 1,
    text: `export proc Inc(by: int) returns (r: int) refines INC ${d.maybe('requires by > 0;', 0.3)} {
        var ok: bool;
        Retry: while (true) {
          Read: r := x;
          ${d.slip('ok := cas(x, r, r + by);', 'atomic { x := r + by; ok := true; }')}
          if (ok) { break; }
        }
      }`,
    tactics: steps('abstract read x at Read', 'hoist Retry', 'reduce loop Retry to { havoc r; }', 'reduce'),
  }),
  invariant: (d: Dice) => ({
    top: 1,
    text: `export proc Inc(by: int) returns (r: int) refines INC {
        atomic { assert x >= ${d.slip(0, 1)}; r := x; x := x + by; }
      }`,
    tactics: steps('function Natural(n: int): bool { n >= 0 }', 'invariant Natural(x)', 'check'),
  }),
  locked: (d: Dice) => ({
    top: 2,
    text: `var bit@[0,1]: bool = false;
      var owner@[1,2]: Thread = nobody;
      invariant@1 bit <==> owner != nobody;
      right action TAKE() { assume owner == nobody; owner := self; }
      ${d.mover('left')} action GIVE() { assert owner == self; owner := nobody; }
      proc Take@1() refines TAKE { atomic { ${d.slip('assume !bit;', '')} bit := true; } ghost { owner := self; } }
      proc Give@1() refines GIVE { bit := false; ghost { owner := nobody; } }
      export proc Inc@2(by: int) returns (r: int) refines INC {
        call Take();
        Read: r := x;
        ${d.slip('Write: x := r + by; call Give();', 'call Give(); Write: x := r + by;')}
      }`,
    tactics: steps(
      'function Mine(): bool { owner == self }',
      `assert Mine() at ${d.slip('Read, Write', 'Read')}`,
      'reduce',
      'check',
    ),
  }),
};

export function composed(seed: number, index: number) {
  const d = new Dice(seed, index);
  const [shape, make] = d.pick(...Object.entries(MODULES));
  const { top, text, tactics } = make(d);
  const byScript = d.chance(0.3);
  const layer = d.slip(top + 1, top);
  const other = d.slip('', 'x := -1;', 'atomic { x := x - 1; }', 'call BACK();', 'call Back();', 'call r := Inc(-1);');
  const sources: Record<string, string> = {
    'module.lam': `var x: int = ${d.slip(0, -1)};
      ${d.slip('', 'right', 'both')} action INC(by: int) returns (r: int) { assert by > 0; r := x; x := x + by; }
      action BACK() { x := x - 1; }
      ${other.includes('Back') ? 'proc Back() refines BACK { call BACK(); }' : ''}
      ${text}`,
    'module.proof': `program "module.lam";\n${d.slip(tactics, 'qed;', '')}`,
    'case.lam': `import "module.lam" by "module.proof";
      export proc Twice@${layer}() {
        var a, b: int;
        call a := Inc(1);
        ${byScript ? '' : `yield ${d.slip('a < x', 'a + 1 == x', 'true')};`}
        Again: call b := Inc(1);
        assert ${d.slip('a < b', 'a + 1 == b', 'a >= 0')};
      }
      ${other && `export proc Other@${layer}() { var r: int; ${other} }`}`,
    'case.proof': `program "case.lam";\n${steps('assert a < x at Again', d.slip('', 'reduce'), 'abstract Again to { assert a < x; havoc b; assume b > a; b, x := x, x + 1; }', 'propagate')}`,
  };
  if (!byScript) delete sources['case.proof'];
  return { name: `composed case ${index} of seed ${seed}`, shape, path: byScript ? 'case.proof' : 'case.lam', sources };
}

export class Composition extends Tally {
  constructor() {
    super('composed', ['cases', 'invalid', 'failed', 'verified']);
  }

  /** The explorer runs the module's code, where the importer's proof has only its actions. */
  add(seed: number, index: number, pool: SolverPool) {
    const { name, shape, path, sources } = composed(seed, index);
    const subject = { name, shape, program: Object.entries(sources).flat().join('\n') };
    return this.attempt(subject, async () => {
      const [{ verdict }] = (await checkOn(pool, [path], { sources })).files;
      this.count(verdict);
      if (verdict !== 'verified') return;
      const found = await explore('case.lam', { sources, threads: 2, ops: 1, deadlocks: false });
      if (found.verdict !== 'none') this.disagree(subject, `verified, but the explorer says ${found.verdict}`);
    });
  }
}
