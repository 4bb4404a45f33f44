// What the Horn solver proposes is written into the source, and must then verify.
import { spawnSync } from 'node:child_process';
import { afterAll, describe, expect, test } from 'vitest';
import { openProgram } from '../../src/driver/open.js';
import { solveHorn } from '../../src/infer/horn.js';
import { printExpr } from '../../src/core/print/expression.js';
import { SolverPool } from '../../src/solver/pool.js';
import { checkText, pool } from '../support/check.js';

const LOCK = `var m: Thread = nobody;
right action ACQUIRE() { assume m == nobody; m := self; }
left action RELEASE() { assert m == self; m := nobody; }`;

const PROGRAMS = {
  transfers: [
    'x + y == 100',
    `var x: int = 60; var y: int = 40;
    export proc Move(n: int) { atomic { if (0 <= n && n <= x) { x := x - n; y := y + n; } } }
    export proc Audit() { assert y <= 100; }`,
  ],
  doubling: [
    'x == 2 * y',
    `var x: int = 0; var y: int = 0;
    export proc Up() { atomic { x := x + 2; y := y + 1; } }
    export proc Down() { atomic { x := x - 2; y := y - 1; } }
    export proc Look() { assert y == 7 ==> x == 14; }`,
  ],
  'a pool': [
    'free + used == N',
    `const N: int; axiom N > 0;
    var free: int = N; var used: int = 0; var names: map<int, Thread>;
    export proc Take() { atomic { assume free > 0; free := free - 1; used := used + 1; names[used] := self; } }
    export proc Give() { atomic { assume used > 0; free := free + 1; used := used - 1; } }
    export proc Look() { assert used <= N; }`,
  ],
  'a loop': [
    's == 3 * i',
    `export proc Triple(n: int) returns (s: int) requires n >= 0; ensures s == 3 * n; {
      var i: int = 0;
      s := 0;
      while (i < n) decreases n - i; { s := s + 3; i := i + 1; }
    }`,
  ],
  'a critical section': [
    'm == nobody ==> x + y == 10',
    `${LOCK} var x: int = 10; var y: int = 0;
    export proc Move(n: int) {
      var t: int;
      call ACQUIRE(); t := x; yield;
      x := t - n; yield;
      t := y; yield;
      y := t + n; call RELEASE();
    }
    export proc Audit() { call ACQUIRE(); yield; assert x + y == 10; call RELEASE(); }`,
  ],
  'Simple(n)': [
    'm == self',
    `${LOCK} var x: int = 1;
    export proc P() {
      call ACQUIRE(); yield;
      x := 0; yield;
      atomic { x := x + 1; } yield;
      assert x > 0; yield;
      call RELEASE();
    }`,
  ],
  'a refinement': [
    'x == t',
    `var x@[0,2]: int = 0; var m@[0,1]: Thread = nobody;
    action INC() returns (r: int) { r := x; x := x + 1; }
    export proc Inc() returns (r: int) refines INC {
      var t: int;
      atomic { assume m == nobody; m := self; t := x; } yield;
      atomic { x := t + 1; m := nobody; }
      r := t;
    }`,
  ],
  parity: [
    'x % 2 == 0',
    `var x: int = 0;
    export proc Up() { atomic { x := x + 2; } }
    export proc Look() { assert x % 2 == 0; }`,
  ],
  'a bound across a yielding loop': [
    't <= x',
    `var x: int = 0;
    export proc Up() { atomic { x := x + 1; } }
    export proc Watch() { var t: int; t := x; while (*) { yield; assert t <= x; } }`,
  ],
};

async function propose(source: string, solvers: SolverPool) {
  const { program } = openProgram('test.lam', { sources: { 'test.lam': source } });
  const found = await solveHorn(program, 1, (query) => solvers.ask(query, 'horn'));
  return found.map(({ site, formula }) => ({ at: site?.start, text: printExpr(formula) }));
}

function annotated(source: string, proposals: Awaited<ReturnType<typeof propose>>) {
  const latestFirst = [...proposals].sort((a, b) => (b.at ?? -1) - (a.at ?? -1));
  return latestFirst.reduce((text, { at, text: formula }) => {
    if (at === undefined) return `${text}\ninvariant ${formula};`;
    const [place, word] = text.startsWith('yield', at) ? [at, 'yield'] : [text.indexOf(')', at) + 1, ' invariant'];
    return `${text.slice(0, place)}${word} ${formula}; ${text.slice(place)}`;
  }, source);
}

const installed = (solver: string) => !spawnSync(solver, ['--version']).error;

describe.each(['embedded', 'z3'] as const)('the %s solver', (solver) => {
  const solvers = solver === 'embedded' ? pool : new SolverPool({ solver, jobs: 1 });
  const run = test.runIf(solver === 'embedded' || installed(solver));
  afterAll(() => void (solvers === pool || solvers.close()));

  const sample = ['transfers', 'a loop', 'Simple(n)'];
  const programs = Object.entries(PROGRAMS).filter(([name]) => solver === 'embedded' || sample.includes(name));

  run.each(programs)('completes %s', async (_, [expected, source]) => {
    const proposals = await propose(source, solvers);
    const completed = annotated(source, proposals);
    // The wording of a bound depends on the version of Z3.
    if (solver === 'embedded') expect(proposals.map(({ text }) => text)).toContain(expected);
    const { verdict, text } = await checkText(completed);
    expect(verdict, `${completed}\n${text}`).toBe('verified');
  });

  run('proposes nothing for a wrong program', async () => {
    expect(await propose(PROGRAMS.transfers[1].replace('y + n', 'y + n + 1'), solvers)).toEqual([]);
  });
});

test.runIf(installed('cvc5'))('cvc5 proposes nothing, and does not break', async () => {
  const solvers = new SolverPool({ solver: 'cvc5', jobs: 1 });
  expect(await propose(PROGRAMS.doubling[1], solvers).finally(() => solvers.close())).toEqual([]);
  expect(solvers.breakdowns).toBe(0);
});
