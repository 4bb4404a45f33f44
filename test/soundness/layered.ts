// Shapes of layered programs. Each is correct when nothing slips, or nearly so, and states something that can fail.
import type { Dice } from './dice.js';

/** One thread moves x away and back within a fragment, while another looks at it. */
function window(d: Dice) {
  const [up, down] = d.pick(['right', 'atomic'], ['atomic', 'left'], ['right', 'left'], ['', '']);
  const seen = d.chance(0.6) ? 'x >= 0' : d.pick('x <= 0', 'x == 0', 'x != 1', 'x < 2');
  const between = d.pick('', '', 'call SIDE();', 't := 1;', 'if (*) { call SIDE(); }');
  return `var x: int = 0;
    var y: int = 0;
    invariant ${d.slip('x == 0', 'x >= 0', 'x <= 1')};
    ${d.mover(up)} action UP() { x := x + 1; }
    ${d.mover(down)} action DOWN() { x := x - ${d.slip(1, 0, 2)}; }
    ${d.mover('both')} action SIDE() { ${d.slip('y := y + 1;', 'y := x;', 'assume y > 0;', 'assert x == 1;')} }
    ${d.mover('')} action CHECK() { assert ${seen}; }
    export proc Bump() {
      var t: int;
      call UP();
      ${d.slip(between, 'yield;', 'yield x == 1;', 'return;')}
      call DOWN();
    }
    export proc Watch() {
      var t: int;
      ${d.pick('call CHECK();', 'call CHECK();', `assert ${seen};`, `t := x; assert ${seen.replace('x', 't')};`)}
    }`;
}

/** A write that may break the invariant, and then code that may never reach the yield that would notice. */
function stall(d: Dice) {
  const tail = () =>
    d.pick(
      'call FINISH();',
      `while (i < 2) ${d.slip('decreases 2 - i;', '', 'decreases i;')} { i := i + ${d.slip(1, 0)}; }`,
      `while (${d.pick('i < 2', 'true', 'i == 0')}) ${d.pick('', 'decreases 2 - i;')} { ${d.pick('', 'i := 1 - i;', 'yield;', 'break;')} }`,
      `ghost { ${d.pick('g := g + 1;', 'assume g < 0;', 'assume false;', 'havoc g; assume g > 0;')} }`,
      `call Down(${d.pick(0, 1, 2)});`,
      d.pick('assume i == 0;', 'assume i > 0;', 'if (i > 0) { assume false; }'),
    );
  const rest = d.several(1, 2, tail).join('\n');
  const down = `left proc Down(n: int) requires n >= 0; ${d.slip('', 'ensures false;')} ${d.slip('decreases n;', '')} {
    if (${d.slip('n > 0', 'true')}) { call Down(${d.slip('n - 1', 'n')}); }
  }`;
  const waits = d.pick('assume false;', 'assume open;');
  const finish = d.chance(0.6) ? waits : d.pick('', 'open := true;', 'var k: int; assume k > 0;');
  return `var x: int = 0;
    var open: bool = ${d.pick(true, false)};
    var g@1: int = 0;
    invariant x <= 1 && g >= 0;
    ${rest.includes('FINISH') ? `left action FINISH() { ${finish} }` : ''}
    ${rest.includes('Down') ? down : ''}
    export proc Spoil() {
      var i: int = 0;
      x := ${d.pick(1, 2)};
      ${rest}
    }
    export proc Watch() { assert x <= 1; }`;
}

/** A counter that only grows, with facts carried across yields. */
function monotone(d: Dice) {
  const fact = () => d.slip('t <= x', 't == x', 't < x', 't >= x', 'true');
  const claim = fact();
  const pause = d.pick(
    `yield ${claim};`,
    `yield ${claim};`,
    `while (*) invariant ${claim}; { yield ${d.slip(claim, 'true')}; }`,
    `call Wait(t);`,
  );
  return `var x: int = ${d.slip(0, -1, 1)};
    invariant ${d.slip('x >= 0', 'x <= 1', 'x == 0', 'true')};
    proc Wait(t: int) requires ${claim}; ensures ${claim}; { ${d.maybe(`yield ${claim};`)} }
    export proc Grow() {
      ${d.slip('atomic { x := x + 1; }', 'atomic { x := x - 1; }', 'x := 0;', 'x := 1;', 'var t: int; t := x; x := t + 1;', 'var t: int; t := x; yield; x := t + 1;')}
    }
    export proc Watch() {
      var t, u: int;
      t := x;
      ${d.slip(pause, '', 'yield;')}
      u := x;
      assert ${d.slip(d.pick(claim.replace('x', 'u'), 'u >= 0'), 't == u', 'u > 0', 'u <= 1')};
    }`;
}

/** Increments under a lock, in one layer or above a spinlock. */
function locked(d: Dice) {
  const two = d.chance(0.4);
  const owns = () => d.slip('assert owner == self;', '', 'assert owner != nobody;');
  const [at, acquire, release, read, write] = two
    ? ['@2', 'Acquire', 'Release', 'Read', 'Write']
    : ['', 'ACQUIRE', 'RELEASE', 'READ', 'WRITE'];
  const specified = d.chance(0.6);
  const refines = (name: string) => (specified ? `refines ${name}` : '');
  const spinlock = `var bit@[0,1]: bool = false;
    invariant@1 ${d.slip('bit <==> owner != nobody', 'bit ==> owner != nobody', 'true')};
    proc Acquire@1() refines ACQUIRE {
      ${d.slip('while (!cas(bit, false, true)) { yield; }', 'assume !bit; bit := true;', 'assume !bit; yield; bit := true;', 'bit := true;', 'while (!cas(bit, false, false)) { yield; }')}
      ghost { ${d.slip('owner := self;', 'assume owner == nobody; owner := self;', '')} }
    }
    proc Release@1() refines RELEASE {
      bit := ${d.slip(false, true)};
      ${d.slip('', 'yield;')}
      ghost { owner := nobody; }
    }
    proc Read@1() returns (v: int) refines READ { v := ${d.slip('x', '0')}; }
    proc Write@1(v: int) refines WRITE { x := ${d.slip('v', '1')}; }`;
  return `var x: int = 0;
    var owner@${two ? '[1,2]' : '[0,1]'}: Thread = nobody;
    ${two ? spinlock : ''}
    ${d.mover('right')} action ACQUIRE() { ${d.slip('assume owner == nobody;', '')} owner := self; }
    ${d.mover('left')} action RELEASE() { ${owns()} owner := nobody; }
    ${d.mover('both')} action READ() returns (v: int) { ${owns()} v := x; }
    ${d.mover('both')} action WRITE(v: int) { ${owns()} x := v; }
    action INC() returns (r: int) { r := x; x := x + ${d.slip(1, 2)}; }
    export proc Inc${at}() returns (r: int) ${refines('INC')} {
      var t: int;
      ${d.slip(`call ${acquire}();`, '')}
      call r := ${read}();
      ${d.slip('', 'yield;', 'yield owner == self && r == x;', `call ${release}(); call ${acquire}();`, `call ${release}(); yield; call ${acquire}();`)}
      call ${write}(r + 1);
      ${specified ? '' : `call t := ${read}(); assert t == r + 1;`}
      call ${release}();
    }`;
}

/** A lock-free increment against its specification, perhaps with a client in the layer above. */
function retry(d: Dice) {
  const two = d.chance(0.3);
  const exported = two ? '' : 'export';
  const pause = () => d.slip('yield;', '');
  const swap = d.slip(
    'ok := cas(x, t, t + 1);',
    'x := t + 1; ok := true;',
    'ok := cas(x, t, t + 2);',
    'ok := cas(x, t, t + 1); ok := true;',
    'ok := cas(x, t, t);',
  );
  const attempt = `t := x; ${pause()} ${swap}`;
  const body = d.pick(
    `while (true) { ${attempt} if (ok) { break; } ${pause()} }`,
    `ok := false; while (!ok) invariant ok == committed; invariant ok ==> r == t; { ${attempt} r := t; }`,
    `atomic { t := x; x := t + 1; } ${d.maybe('yield;')}`,
    `t := x; ${pause()} atomic { ${swap} assume ok; }`,
  );
  const client = `action TWICE() returns (up: bool) { x := x + 1; ${d.slip('up := true;', 'up := false;', 'havoc up;')} }
    invariant@2 x >= 0;
    export proc Client@2() returns (up: bool) refines TWICE {
      var a, b: int;
      call a := Get();
      ${d.slip('yield a <= x;', 'yield a == x;', 'yield;', '')}
      call b := Inc();
      up := ${d.slip('a <= b', 'a == b', 'a < b')};
    }`;
  return `var x: int = 0;
    ${d.mover('atomic')} action INC() returns (r: int) { r := x; x := x + 1; }
    ${d.mover('atomic')} action GET() returns (r: int) { ${d.slip('r := x;', 'assume r <= x;', 'r := 0;')} }
    ${exported} proc Inc() returns (r: int) refines INC {
      var t: int;
      var ok: bool;
      ${body}
      ${d.slip('r := t;', 'r := t + 1;', 'yield; r := x;', 'r := t; yield; x := t + 1;')}
    }
    ${exported} proc Get() returns (r: int) refines GET {
      r := x;
      ${d.slip(d.pick('', 'yield;', 'yield; r := x;'), 'yield; x := r;', 'r := r + 1;')}
    }
    ${two ? client : ''}`;
}

/** Threads that work on the slots of a map, kept apart by permissions. */
function permissions(d: Dice) {
  const take = d.slip('pool := pool - {a};', '', 'pool := pool - {0};', 'pool := pool - {a}; a := 0;');
  const work = `m[a] := 0;
    ${d.pick('', 'yield m[a] == 0;')}
    t := m[${d.slip('a', '0')}];
    m[${d.slip('a', '0', '1 - a')}] := t + 1;
    ${d.slip(d.pick('', 'yield m[a] == 1;'), 'yield;')}
    t := m[a];
    assert t == 1;`;
  const pair = 'var linear a: int; var linear b: int; call a := TAKE(); call b := TAKE();';
  const entry = d.pick(
    `export proc Use() { var linear a: int; call a := TAKE(); call Work(a); ${d.maybe('call GIVE(a);')} }`,
    `proc main() { ${pair} par Work(a) | Work(b); }`,
    `proc main() { ${pair} assert a != b; async Child(a); async Child(b); }`,
    'export proc Use(linear a: int) { call Work(a); }',
  );
  return `var m: map<int, int> = map k: int :: 0;
    var linear pool: set<int> = ${entry.includes('Use(linear') ? '{}' : '{0, 1}'};
    ${d.mover(entry.includes('main') ? 'right' : 'atomic')} action TAKE() returns (linear a: int) { assume ${d.slip('a in pool', 'a == 0 || a == 1')}; ${take} }
    action GIVE(linear_in a: int) { pool := pool + ${d.slip('{a}', '{a, 0}', '{1 - a}')}; }
    proc Work(${d.slip('linear', '')} a: int) {
      var t: int;
      ${work}
    }
    proc Child(linear_in a: int) { call Work(a); }
    ${entry}`;
}

/** Additions by `par` arms and by a mover procedure. */
function forkJoin(d: Dice) {
  const add = d.pick(
    'par INC() | INC();',
    'call Add(2);',
    'par INC() | Add(1);',
    'while (i < 2) invariant i <= 2 && x == old(x) + i; decreases 2 - i; { call INC(); i := i + 1; }',
  );
  const specified = d.chance(0.5);
  const observer = d.pick('r := x;', 'atomic { r := x; x := 0; }');
  return `var x: int = 0;
    ${d.mover('both')} action INC() { ${d.slip('x := x + 1;', 'x := 1;', 'x := 2 * x + 1;', 'assert x < 2; x := x + 1;')} }
    ${d.slip('both', 'left', 'right')} proc Add(n: int) requires n >= 0; ${d.slip('modifies x;', '')}
      ensures x == old(x) + ${d.slip('n', '1', '0')}; ${d.slip('decreases n;', '')} {
      if (n > ${d.slip(0, 1)}) { call INC(); call Add(n - 1); }
    }
    ${specified ? `action TWO() { x := x + ${d.slip(2, 1)}; }` : 'invariant x % 2 == 0;'}
    export proc Two() ${specified ? 'refines TWO' : ''} {
      var i: int = 0;
      ${d.slip(add, 'call INC(); yield; call INC();', 'call INC(); async INC();', 'call INC();')}
    }
    ${
      specified
        ? d.maybe(
            `action LOOK() returns (r: int) { ${observer} }\nexport proc Look() returns (r: int) refines LOOK { ${observer} }`,
            0.3,
          )
        : `export proc Look() { var r: int; ${d.slip('atomic { r := 0; x := x + 2; }', observer)} assert r % 2 == 0; }`
    }`;
}

/** A parent that prepares a value for its children, or collects theirs. */
function spawn(d: Dice) {
  const ready = d.slip('x == 1', 'x >= 1', 'x >= 0', 'true');
  const start = d.pick(
    'async Child();',
    'async Child(); async Child();',
    'par Child() | Child();',
    'async PROBE();',
    'par PROBE() | Child();',
    'call Child();',
  );
  const joined = !start.startsWith('async') && d.chance(0.6);
  return `var x: int = 0;
    var y: int = 0;
    ${d.mover(start.startsWith('par') ? 'left' : '')} action PROBE() { assert ${d.slip('y >= 0', 'x == 1', 'y == 0')}; }
    invariant y >= 0;
    proc Child() requires ${ready}; ensures ${d.slip('y >= 1', 'y == 1', 'y == old(y) + 1')}; {
      assert x >= 1;
      yield ${d.slip(ready, 'true')};
      atomic { y := y + ${d.slip('x', '0', '-1')}; ${d.slip('', 'x := 0;', 'x := 2;')} }
    }
    proc main() requires x == 0; {
      ${d.slip(`x := 1; ${start}`, `${start} x := 1;`, `x := 1; ${start} yield; x := 0;`, start)}
      ${joined ? `assert ${d.slip('y >= 1', 'y == 1', 'y >= 2')};` : ''}
    }`;
}

/** No plan at all: a few statements over two small variables, with at least one assert. */
function soup(d: Dice) {
  const global = () => d.pick('x', 'y');
  const fact = () =>
    d.pick(
      `${global()} >= 0`,
      `${global()} >= 0`,
      `${global()} <= 1`,
      'x <= y',
      't >= 0',
      't <= 1',
      `${global()} == ${d.pick(0, 1, 't')}`,
    );
  const effect = () =>
    d.pick(
      `${global()} := ${d.pick(0, 1, 't', '1 - t')};`,
      `t := ${global()};`,
      `assume ${fact()};`,
      `assert ${fact()};`,
    );
  const statement = (depth: number): string =>
    d.pick(
      effect,
      effect,
      () => `atomic { ${effect()} ${effect()} }`,
      () => `call t := ${d.pick('A', 'B')}(t);`,
      () => `ok := cas(${global()}, ${d.pick(0, 1, 't')}, ${d.pick(0, 1)});`,
      () => (depth > 0 ? effect() : `if (${d.pick('*', 't == 0', 'ok')}) { ${statement(1)} } else { ${statement(1)} }`),
      () =>
        depth > 0 ? effect() : `while (*) invariant t >= 0 && t <= 1; { ${statement(1)} ${d.slip('yield;', '')} }`,
    )();
  const pause = () => d.slip('yield;', '', '', `yield ${fact()};`);
  const action = (name: string) =>
    `${d.mover('')} action ${name}(v: int) returns (t: int) { t := v; ${effect()} ${d.maybe(effect())} }`;
  const body = (last: string) =>
    `{\nvar t: int = 0;\nvar ok: bool = false;\n${d.several(1, 3, () => `${statement(0)}\n${pause()}`).join('\n')}\n${last}\n}`;
  return `var x: int = 0;
    var y: int = ${d.pick(0, 1)};
    invariant x >= 0 && x <= 1 && y >= 0 && y <= 1 ${d.slip('', '&& x <= y', '&& x == 0')};
    ${action('A')}
    ${action('B')}
    export proc P() ${body(`assert ${fact()};`)}
    ${d.pick('export proc Q()', 'proc main()')} ${body('')}`;
}

export const LAYERED = { window, stall, monotone, locked, retry, permissions, forkJoin, spawn, soup };
