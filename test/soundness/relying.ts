// Programs whose assertions rest on a `rely`.
import type { Dice } from './dice.js';

/** One of the kinds of fragment, running `step`. */
function writer(d: Dice, step: string) {
  const act = `action STEP() { ${step} }`;
  return d.pick(
    `export proc Write() { atomic { ${step} } }`,
    `export proc Write() { var i: int = 0; while (i < 2) { yield; atomic { ${step} } i := i + 1; } }`,
    `${act} export proc Write() { async STEP(); }`,
    `${act} both action SKIP() { } export proc Write() { par SKIP() | STEP(); }`,
    `${act} proc Step() { call STEP(); } export proc Write() { call Step(); }`,
    `${act} proc main() { call STEP(); yield; call STEP(); }`,
  );
}

/** A watcher compares two readings of a counter. A slip changes the rely and the assertion alike. */
function watched(d: Dice) {
  const relation = d.slip(d.pick('A <= B', 'A > 0 ==> B > 0'), 'A < B', 'B <= A + 1', 'A == B');
  const between = (earlier: string, later: string) => relation.replace('A', earlier).replace('B', later);
  const gap = d.pick('yield;', 'yield; u := x; yield;', 'par Idle() | Idle();', 'while (*) { yield; t := x; }');
  return `var x: int = ${d.pick(0, 1)};
    function Value(): int { x }
    rely ${between(d.pick('old(x)', 'old(Value())'), d.pick('x', 'Value()'))};
    ${writer(d, d.slip('x := x + 1;', 'x := x - 1;', 'x := 0;', 'x := 1 - x;'))}
    proc Idle() { }
    export proc Watch() { var t, u: int; t := x; ${gap} assert ${between('t', 'x')}; }`;
}

/** The holder of a lock expects its variable to stay. The slips let it change the variable itself on the way. */
function locked(d: Dice) {
  // What is promised of `x`, and what is done to it.
  const own = () => d.slip(['&& x == KEPT', ''], ['', 'x := 5;'], ['', 'x := 5;'], ['&& x == KEPT', 'x := 5;']);
  const [[promised, inCall], [kept, inLoop]] = [own(), own()];
  const gap = () =>
    d.pick(
      `yield; ${d.slip('', 'x := 5; yield;')}`,
      'call Own();',
      'par Arm() | Arm();',
      `async ${d.pick('Arm()', 'POKE()')}; yield;`,
      `i := 0;
      while (i < 2) invariant owner == self ${kept.replace('KEPT', 't')}; { assert x == t; yield; ${inLoop} i := i + 1; }
      t := x; yield;`,
    );
  const guard = () => d.slip('owner == nobody', 'true', 'owner != self');
  return `var owner: Thread = nobody;
    var x: int = 0;
    rely old(owner) == self ==> ${d.slip('owner == self && x == old(x)', 'x == old(x)', 'owner == self')};
    action POKE() { if (${guard()}) { ${d.pick('x := 1 - x;', 'x := 1 - x; owner := nobody;')} } }
    proc Arm() { ${d.pick('', 'call POKE();')} }
    proc Own() requires owner == self; ensures owner == self ${promised.replace('KEPT', 'old(x)')}; { ${inCall} }
    ${writer(d, `if (${guard()}) { x := 1 - x; }`)}
    export proc Hold() {
      var t, i: int;
      atomic { assume ${d.slip('owner == nobody', 'true')}; owner := self; t := x; }
      ${d.several(1, 2, gap).join(' ')}
      atomic { assert x == t; owner := nobody; }
    }`;
}

export const RELYING = { watched, locked };
