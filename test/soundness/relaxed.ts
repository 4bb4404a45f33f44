// Programs on x86-TSO and with transactions: proofs with slips, and small races without a proof.
import type { Dice } from './dice.js';

export interface Relaxed {
  readonly program: string;
  readonly tactics?: string[];
}

/** A flag announces some data. */
function message(d: Dice): Relaxed {
  const [data, flag] = ['data := 1;', d.pick('ready := true;', 'atomic { ready := true; }')];
  const gap = d.pick('', 'fence;', 'yield Written();');
  const stores = d.slip(
    `${data} ${gap === 'fence;' || flag.startsWith('atomic') ? 'yield Written();' : ''} ${gap} ${flag}`,
    `${flag} yield; ${data}`,
    `async Late(); yield; ${flag}`,
    `${data} yield; data := 0; ${flag}`,
  );
  const program = `memory tso;
    const writer: Thread;
    var data: int = 0;
    var ready: bool = false;
    function Written(): bool { data == 1 || pending(writer, data) }
    invariant forall t: Thread :: pending(t) ==> t == writer;
    invariant forall i: int :: writes(writer, i, data) ==> written(writer, i, data) == 1;
    invariant ready ==> ${d.slip('data == 1', 'Written()')};
    invariant forall i: int :: writes(writer, i, ready) ==>
      data == 1 || exists j: int :: j ${d.slip('<', '!=')} i && writes(writer, j, data);
    ${stores.includes('Late') ? `proc Late() { ${data} }` : ''}
    export proc Publish() requires self == writer; { ${stores} }
    export proc Use() { var go: bool = ready; yield go ==> data == 1; assert go ==> data == 1; }`;
  return { program };
}

/** Each thread raises its flag and then looks at the other's, which takes a fence. */
function dekker(d: Dice): Relaxed {
  const side = (own: string, other: string) => `export proc Enter_${own}() {
      var busy: bool;
      ${own} := true; yield seen(self, ${own});
      ${d.slip(d.pick('fence;', 'atomic { }', 'busy := cas(spare, 0, 0);'), '', 'spare := 0;', 'busy := spare == 0;')}
      yield ${d.slip(own, `seen(self, ${own})`)};
      ${d.slip(`atomic { if (!${other}) { won_${own} := true; assert !won_${other}; } }`, `busy := ${other}; yield; if (!busy) { atomic { won_${own} := true; assert !won_${other}; } }`)}
    }
    invariant won_${own} ==> ${own};
    invariant forall t: Thread, i: int :: writes(t, i, ${own}) ==> written(t, i, ${own});`;
  return {
    program: `memory tso;
      var a, b, won_a, won_b: bool = false, false, false, false;
      var spare: int = 0;
      ${side('a', 'b')} ${side('b', 'a')}`,
  };
}

/** A register is linearizable if its writes have drained when they return. */
function register(d: Dice): Relaxed {
  const write = d.slip(
    'Store: x := v; fence;',
    'Store: x := v;',
    'fence; Store: x := v;',
    'x := 1 - v; Store: x := v; fence;',
  );
  const program = `memory tso;
    var x: int = 0;
    action WRITE(v: int) { x := v; }
    action READ() returns (v: int) { v := x; }
    export proc Write(v: int) refines WRITE { ${write} }
    export proc Read() returns (v: int) refines READ { v := x; }`;
  const tactics = [
    'assert !pending(self) at Store',
    `drain ${d.slip('single', 'empty', 'last')} Store ${d.slip('', 'given false', 'given !pending(self)')}`,
    'reduce',
    'invariant forall t: Thread :: !pending(t)',
  ];
  return { program, tactics };
}

export const TSO = { message, dekker, register };

const anyKind = (d: Dice) => d.pick('serializable', 'snapshot', 'ignore_war');

/** Two accounts must not both be emptied. Either the transactions are serializable, or their writes overlap. */
function skew(d: Dice): Relaxed {
  const leave = (own: string, other: string) => {
    const [kind, extra] = d.slip<string[]>(
      d.pick(['serializable', ''], [anyKind(d), `${other} := ${other};`]),
      [anyKind(d), ''],
      [anyKind(d), `${own} := ${own};`],
    );
    const body = `${d.pick('if', 'while')} (x + y >= 2) { ${own} := ${own} - 1; ${extra} return; }`;
    return `export proc Leave_${own}() { transaction ${kind} { ${body} } }`;
  };
  return {
    program: `var x, y: int = 1, 1;
      invariant x + y >= 1;
      ${leave('x', 'y')} ${leave('y', 'x')}
      export proc Audit() { transaction ${d.slip(d.pick('serializable', 'snapshot'), 'ignore_war')} {
        var sum: int = x + y; assert sum >= 1; } }`,
  };
}

/** No update is lost, if it is made in one transaction. */
function counter(d: Dice): Relaxed {
  const cell = d.pick('x', 'm[k]', 'p.a');
  const inc = (name: string) =>
    `export proc ${name}(k: bool) returns (r: int) refines INC { ${d.slip(
      d.pick(
        `transaction ${anyKind(d)} { r := ${cell}; ${cell} := ${d.pick('r', cell)} + 1; ${d.maybe('return;')} }`,
        `atomic { r := ${cell}; ${cell} := r + 1; }`,
      ),
      `r := ${cell}; yield; transaction ${anyKind(d)} { ${cell} := r + 1; }`,
      `transaction ${anyKind(d)} { r := ${cell}; } yield; transaction ${anyKind(d)} { ${cell} := r + 1; }`,
      `transaction ${anyKind(d)} { ${cell} := ${cell} + 1; r := ${cell}; }`,
    )} }`;
  return {
    program: `datatype Pair { Pair(a: int, b: int) }
      var x: int = 0; var m: map<bool, int> = map k: bool :: 0; var p: Pair = Pair(0, 0);
      action INC(k: bool) returns (r: int) { r := ${cell}; ${cell} := r + 1; }
      ${inc('One')} ${inc('Two')}`,
  };
}

/** A stale read of a maximum is harmless, for as long as nothing lowers it. */
function maximum(d: Dice): Relaxed {
  const other = d.slip('best := best + 1;', 'best := 0;', 'best := best - 1;');
  const program = `var best: int = 1; var low: int = 0;
    action OFFER(v: int) { if (v > best) { best := v; } }
    action NOTE() { var v: int; assume v ${d.slip('<=', '==')} best; low := v; }
    action OTHER() { ${other} }
    export proc Offer(v: int) refines OFFER { transaction ${d.pick('snapshot', 'ignore_war')} { if (v > best) { best := v; } } }
    export proc Note() refines NOTE { transaction ${d.pick('snapshot', 'ignore_war')} { low := best; } }
    export proc Other() refines OTHER { transaction serializable { ${other} } }`;
  const tactics = [
    `abstract read best as v :: ${d.slip('v <= best', 'v == best', 'true', 'v >= best')}`,
    'abstract read low as v :: true',
    'reduce',
  ];
  return { program, tactics };
}

export const TRANSACTIONS = { skew, counter, maximum };

/** Two arms, and a global that says how they came out. The map is finite, since `explore` must compare copies of it. */
function racing(header: string, arm: () => string) {
  return `${header}
    var x: int = 0; var m: map<bool, int> = map k: bool :: 0;
    var outcome: seq<int> = [];
    function Second(): int { m[false] }
    proc One() returns (r: int) { r := 0; ${arm()} }
    proc Two() returns (r: int) { r := 0; ${arm()} }
    proc main() {
      var a, b: int;
      par a := One() | b := Two();
      atomic { outcome := [a, b, x, m[false], m[true]]; }
    }`;
}

export function tsoOutcome(d: Dice) {
  const place = () => d.pick('x', 'm[false]');
  const store = () => d.pick(`${place()} := ${d.pick(1, 1, 2)};`, `call Put(${d.pick(1, 2)});`, `${place()} := r + 1;`);
  const load = () =>
    d.pick(`r := 3 * r + ${place()};`, `r := 3 * r + ${place()};`, 'r := Second();', `assume ${place()} < 2;`);
  const locked = () =>
    d.pick('fence;', `if (cas(${place()}, 0, 1)) { r := r + 1; }`, `atomic { r := 3 * r + ${place()}; }`);
  const step = (): string => d.pick(store, store, load, load, locked, () => `if (r == 0) { ${store()} }`)();
  return racing('memory tso; proc Put(v: int) { m[false] := v; }', () =>
    [store(), ...d.several(0, 2, step), load()].join(' '),
  );
}

export function transactionOutcome(d: Dice) {
  const place = () => d.pick('x', 'm[false]', 'm[r > 0]');
  const step = () =>
    d.pick(
      `r := ${place()};`,
      `r := ${place()} + 2 * ${place()};`,
      `${place()} := ${d.pick('0', '1', 'r + 1', `${place()} + 1`)};`,
      `if (r == 0 || ${place()} == 0) { ${place()} := 1; }`,
      `x, m[false] := m[false], x + 1;`,
      `while (${place()} == 0) { r := r + 1; if (r > 1) { break; } }`,
    );
  const transaction = () => `transaction ${anyKind(d)} { ${d.several(1, 3, step).join(' ')} }`;
  return racing('', () =>
    [transaction(), d.pick('', '', transaction(), `${place()} := 1;`, `r := ${place()};`)].join(' '),
  );
}
