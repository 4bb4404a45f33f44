// Programs in which one thread linearizes the call of another.
import type { Dice } from './dice.js';

/** A client posts a request for the next number. It may withdraw it and help itself; or a server answers it. */
export function helping(d: Dice) {
  const answered = 'Take[self].done && Take[self].r == answer[self]';
  const withdraws = `if (cas(asker, self, ${d.slip('nobody', 'self')})) {
      ${d.slip(d.pick('', 'yield Take[self].pending && asker != self;'), 'yield;', 'return;')}
      atomic { r := cell; cell := cell + 1; }
      ${d.pick('ghost { x := x + 1; }', 'linearize self;')}
    } else { r := answer[self]; }`;
  const waits = `atomic { ${d.slip('assume asker != self;', '')} r := answer[self]; }`;
  const [step, linearize] = d.chance(0.8)
    ? [d.slip(1, 0, 2), d.slip('linearize t;', '', 'linearize self;', 'yield; linearize t;')]
    : [2, 'linearize t; linearize t;'];
  return `var x@[1,2]: int = 0;
    var cell@[0,1]: int = 0;
    var asker@[0,1]: Thread = nobody;
    var answer@[0,1]: map<Thread, int>;
    invariant x == cell;
    invariant ${d.slip('asker != nobody ==> Take[asker].pending', '!Take[nobody].done')};
    action TAKE() returns (r: int) { ${d.slip('', 'assume x < 1;', 'assert x < 2;')} r := x; x := x + 1; }
    action SERVE() { }
    export proc Take() returns (r: int) refines TAKE {
      atomic { assume asker == nobody; asker := self; }
      yield asker == self || ${d.slip(answered, 'Take[self].done', 'Take[self].pending')};
      ${d.pick(withdraws, waits)}
    }
    export proc Serve() refines SERVE {
      var t: Thread;
      atomic {
        t := asker;
        if (t != nobody) { answer[t] := ${d.slip('cell', 'cell + 1', '0')}; cell := cell + ${step}; asker := ${d.slip('nobody', 't')}; }
      }
      ${linearize}
    }`;
}
