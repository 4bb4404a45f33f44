// Shapes of programs without yields, each with a script that proves it when nothing slips.
import type { Dice } from './dice.js';

function mutex(d: Dice) {
  const specified = d.chance(0.6);
  const acquire = d.slip(
    'atomic { assume !held; held := true; }',
    'held := true;',
    'assume !held; held := true;',
    'atomic { assume !held; }',
  );
  const section = [
    'Read: r := x;',
    d.slip('', 'held := false; atomic { assume !held; held := true; }'),
    'Write: x := r + 1;',
    specified ? '' : 'Check: assert x == r + 1;',
  ];
  const other = d.slip(
    'atomic { assume !held; r := x; }',
    'r := x;',
    'atomic { r := x; held := false; }',
    'atomic { r := x; x := 0; }',
  );
  return {
    program: `var held@[0,1]: bool = false;
      var x: int = 0;
      action INC() returns (r: int) { r := x; x := x + ${d.slip(1, 2)}; }
      action GET() returns (r: int) { r := x; }
      export proc Inc() returns (r: int) ${specified ? 'refines INC' : ''} {
        Take: ${acquire}
        ${section.join('\n')}
        Give: held := false;
      }
      ${d.maybe(`export proc Get() returns (r: int) ${specified ? 'refines GET' : ''} { Peek: ${other} }`)}`,
    tactics: d.chance(0.2)
      ? ['auto']
      : [d.slip('mutex held protects x', 'mutex held', 'mutex !held protects x'), 'reduce', d.maybe('check')],
  };
}

function rwlock(d: Dice) {
  return {
    program: `var n@[0,1]: int = 0;
      var held@[0,1]: bool = false;
      var x: int = 0;
      export proc Flash() {
        Take: atomic { assume ${d.slip('!held && n == 0', '!held', 'n == 0')}; held := true; }
        Write: x := 1;
        Undo: x := ${d.slip(0, 1)};
        Give: held := false;
      }
      export proc Look() {
        var r: int;
        Join: atomic { ${d.slip('assume !held;', '')} n := n + 1; }
        Read: r := x;
        Part: atomic { n := n - ${d.slip(1, 2, 0)}; }
        Check: assert r == 0;
      }`,
    tactics: [
      'rwlock readers n writer held protects x',
      'reduce',
      'invariant sharers == {}',
      'invariant x == 0',
      'check',
    ],
  };
}

function retry(d: Dice) {
  const swap = d.slip(
    'ok := cas(x, r, r + 1);',
    'atomic { x := r + 1; ok := true; }',
    'ok := cas(x, r, r + 2);',
    'atomic { ok := x == r; x := r + 1; }',
    'atomic { ok := x >= r; if (ok) { x := r + 1; } }',
  );
  const byHand = [
    d.slip(
      'abstract read x at Read',
      'abstract Read to { r := 0; }',
      'abstract Swap to { ok := cas(x, r, r + 1); }',
      'abstract write r at Read',
    ),
    d.maybe('abstract Swap to { ok := cas(x, r, r + 1); }', 0.3),
    'hoist Retry',
    `reduce loop Retry to { ${d.slip(d.pick('', 'havoc r;'), 'assume false;', 'havoc x;')} }`,
    'reduce',
  ];
  return {
    program: `var x: int = 0;
      action INC() returns (r: int) { r := x; x := x + 1; }
      export proc Inc() returns (r: int) refines INC {
        var ok: bool;
        Retry: while (true) {
          Read: r := x;
          Swap: ${swap}
          if (${d.slip('ok', '!ok', '*')}) { break; }
        }
        ${d.slip('', 'Late: r := x;', 'Late: r := r + 1;')}
      }`,
    tactics: d.chance(0.2) ? ['auto'] : byHand,
  };
}

function monotone(d: Dice) {
  const [fact, use] = d.slip(
    d.pick(['x >= 0', 'r >= 0'], ['x >= 0', 'r <= x']),
    ['x >= 1', 'r >= 1'],
    ['x <= 1', 'r <= 1'],
    ['x >= 0', 'r == x'],
  );
  return {
    program: `var x: int = ${d.slip(0, -1, 1)};
      export proc Grow() { Write: atomic { x := ${d.slip('x + 1', 'x - 1', '1 - x', '0')}; } }
      export proc Peek() {
        var r: int;
        Read: r := x;
        Check: assert ${use};
      }`,
    tactics: [
      `invariant ${fact}`,
      d.maybe(`assert ${fact} at Write`, 0.3),
      d.maybe(`split Write on x == ${d.pick(0, 1)}`, 0.3),
      ...d.pick(['propagate'], ['reduce', 'check'], [`abstract Read to { havoc r; assume ${use}; }`, 'reduce']),
    ],
  };
}

/** One thread moves x away and back, which `reduce` may hide from the other only if movers allow. */
function window(d: Dice) {
  const seen = d.chance(0.5) ? 'x >= 0' : d.pick('x <= 0', 'x == 0', 'x < 2');
  return {
    program: `var x: int = 0;
      var y: int = 0;
      export proc Bump() {
        Write: atomic { x := x + 1; }
        ${d.pick('', '', 'Side: atomic { y := y + 1; }', 'Side: assume y > 0;')}
        Undo: atomic { ${d.slip('', 'assume y > 0;')} x := x - ${d.slip(1, 2)}; }
      }
      export proc Watch() {
        var r: int;
        ${d.pick(`Check: assert ${seen};`, `Read: r := x;\nCheck: assert ${seen.replace('x', 'r')};`)}
      }`,
    tactics: ['reduce', `invariant ${d.slip('x == 0', 'x >= 0')}`, 'check'],
  };
}

/** A write that may break the invariant, and then code that may never end, which a reduction must not swallow. */
function stall(d: Dice) {
  const summary = d.pick('assume false;', 'havoc r; assume r >= 2;', 'if (r < 2) { r := 2; }');
  const [rest, ...tactics] = d.pick(
    [`Wait: assume ${d.pick('false', 'r > 0', 'r == 0')};`],
    [`Wait: atomic { ${d.pick('assume false;', 'havoc r; assume r > 0;')} }`],
    [
      `Spin: while (r < 2) ${d.maybe('decreases 2 - r;')} { r := r + ${d.pick(0, 1)}; }`,
      d.maybe('hoist Spin'),
      `reduce loop Spin to { ${summary} }`,
    ],
    ['call Down(1);', 'annot mover Down, left', `reduce proc Down to { assert n >= 0; ${d.maybe('assume false;')} }`],
  );
  return {
    program: `var x: int = 0;
      ${rest.includes('Down') ? `proc Down(n: int) { if (n > 0) { call Down(${d.pick('n - 1', 'n')}); } }` : ''}
      export proc Spoil() {
        var r: int = 0;
        Write: x := ${d.pick(1, 2)};
        ${rest}
      }
      export proc Watch() { Check: assert x <= 1; }`,
    tactics: [...tactics, 'reduce', 'invariant x <= 1'],
  };
}

function representation(d: Dice) {
  const leave = 'ok := size > 0; if (ok) { size := size - 1; }';
  return {
    program: `var x@[0,1]: int = ${d.slip(0, 1)};
      var y@[0,1]: int = 0;
      var size@[1,2]: int = 0;
      action ENTER() { size := size + 1; }
      action LEAVE() returns (ok: bool) { ${leave} }
      export proc Enter() refines ENTER { Write: atomic { x := x + ${d.slip(1, 2, 0)}; } }
      export proc Leave() returns (ok: bool) refines LEAVE {
        Out: atomic { ok := ${d.slip('y < x', 'y <= x', 'x > 0')}; if (ok) { y := y + ${d.slip(1, 0)}; } }
      }`,
    tactics: [
      `introduce size { ${d.pick('at', 'before')} Write { ${d.slip('', 'assume size < 0;')} size := size + 1; } at Out { if (ok) { size := size - 1; } } }`,
      `invariant ${d.slip('size == x - y', 'size <= x - y')}`,
      d.maybe(d.slip(`hide x, y { at Out { ${leave} } }`, 'hide x, y', 'hide y')),
    ],
  };
}

function procedures(d: Dice) {
  const bump = `Write: atomic { x := ${d.slip('x + 1', 'x + 2', '1')}; }`;
  const summary = `x := x + ${d.slip('n', '1')};`;
  const { body, tactics } = d.pick(
    {
      body: `i := 0;\nCount: while (i < ${d.slip('n', 'n - 1')}) { ${bump} i := i + 1; }`,
      tactics: [
        'hoist Count',
        'annot inv Count, i <= n && x - i == old(x) - old(i)',
        'reduce loop Count',
        'annot pre Steps, n >= 0',
        'annot post Steps, x == old(x) + n',
        'reduce proc Steps',
      ],
    },
    {
      body: `if (n > ${d.slip(0, 1)}) { ${bump} call Steps(n - 1); }`,
      tactics: [
        `annot mover Steps, ${d.slip('both', 'left', 'right', 'atomic')}`,
        d.maybe('annot decreases Steps, n'),
        `reduce proc Steps to { assert n >= 0; ${summary} }`,
      ],
    },
    {
      body: `${d.pick('par One() | One();', 'call One(); call One();', 'call One(); async One();')}`,
      tactics: [d.pick('inline One', 'reduce One', 'reduce proc One to { x := x + 1; }'), 'reduce', 'inline Steps'],
    },
  );
  return {
    program: `var x: int = 0;
      action TWO() { x := x + ${d.slip(2, 1)}; }
      action GET() returns (r: int) { r := x; }
      ${body.includes('One') ? `proc One() { ${bump} }` : ''}
      proc Steps(n: int) {
        var i: int;
        ${body}
      }
      export proc Two() refines TWO { call Steps(2); }
      ${d.maybe('export proc Get() returns (r: int) refines GET { Read: r := x; }', 0.25)}`,
    tactics: [...tactics, 'reduce'],
  };
}

export const SCRIPTED = { mutex, rwlock, retry, monotone, window, stall, representation, procedures };
