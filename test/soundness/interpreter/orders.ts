// Two threads of a few statements each, whose outcome depends on the order of evaluation and on where steps end.
import type { Case } from '../cases.js';
import { Dice } from '../dice.js';

type Setting = 'sc' | 'tso' | 'guards' | 'transactions';

/** Writes the code of one procedure. It keeps count of the shared accesses and the `cas` that a statement may still have. */
class Writer {
  private accesses = 0;
  private swaps = 0;
  private within: 'procedure' | 'atomic' | 'transaction' = 'procedure';
  private labels = 0;

  constructor(
    private readonly d: Dice,
    private readonly setting: Setting,
  ) {}

  private one(...makers: (() => string)[]) {
    return this.d.pick(...makers)();
  }

  private shared(probability: number) {
    return this.accesses > 0 && this.d.chance(probability) && this.accesses-- > 0;
  }

  private key() {
    return this.d.pick('0', '1', 'a', 'b', this.d.chance(0.3) && this.shared(1) ? 'y' : 'a');
  }

  private global() {
    return this.d.pick('x', 'x', 'y', `m[${this.d.pick('0', '1', 'a')}]`, 'p.u');
  }

  private place(probability = 0.5) {
    if (this.shared(probability)) return this.global();
    return this.d.chance(0.7) ? this.d.pick('a', 'b') : this.d.chance(0.7) ? `n[${this.key()}]` : 'q.v';
  }

  private int(depth = 1): string {
    const inner = () => this.int(depth - 1);
    if (depth <= 0 || this.d.chance(0.6)) return this.d.chance(0.35) ? `${this.d.below(3)}` : this.place();
    return this.one(
      () => `(${inner()} ${this.d.pick('+', '-')} ${inner()})`,
      () => `(if ${this.bool(depth - 1)} then ${inner()} else ${inner()})`,
      () => `(let ${this.d.pick('a', 'c')} = ${inner()} :: a + ${this.d.pick('a', 'b')})`,
      () => `${this.d.pick('twice', 'ignore')}(${inner()})`,
      () => (this.shared(1) ? `peek(${this.d.pick('a', '1')})` : inner()),
    );
  }

  private swap() {
    return `cas(${this.shared(0.4) ? this.global() : this.d.pick('l', 'l', 'l', 'w[a]', 'w[b]')}, ${this.int(0)}, ${this.int(0)})`;
  }

  private bool(depth = 1): string {
    const inner = () => this.bool(depth - 1);
    if (depth > 0 && this.d.chance(0.65))
      return `${this.d.maybe('!', 0.15)}(${inner()} ${this.d.pick('&&', '&&', '||', '||', '==>', '==')} ${inner()})`;
    if (this.swaps > 0 && this.d.chance(0.4)) {
      this.swaps--;
      return this.swap();
    }
    return this.d.chance(0.15) ? 'ok' : `(${this.place(0.6)} ${this.d.pick('==', '!=', '<')} ${this.int(0)})`;
  }

  private block(depth: number) {
    return `{ ${this.d.several(1, 2, () => this.statement(depth - 1)).join(' ')} }`;
  }

  private enclosed(head: string, within: typeof this.within, depth: number) {
    const label = `L${this.labels++}`;
    this.within = within;
    const [first, second] = [this.statement(depth - 1), this.statement(depth - 1)];
    this.within = 'procedure';
    const jump = this.d.maybe(`if (a == 0) { ${this.d.pick(`break ${label};`, 'return;')} }`, 0.3);
    return `${label}: { ${head} { ${first} ${jump} ${second} } ${this.d.maybe('b := b + 1;')} }`;
  }

  private condition() {
    this.swaps = Number(this.within !== 'transaction');
    if (this.swaps === 0 || this.d.chance(0.7)) return this.bool(this.d.pick(1, 1, 2));
    this.swaps = 0;
    const operands = [this.bool(0), this.swap()];
    return (this.d.chance(0.3) ? operands.reverse() : operands).join(` ${this.d.pick('&&', '||', '==>', '==')} `);
  }

  private call() {
    const kinds = { procedure: ['Swap', 'Inline', 'SWAP', 'PURE'], atomic: ['SWAP', 'PURE'], transaction: ['Inline'] };
    const callee = this.d.pick(...kinds[this.within]);
    const first = this.shared(0.5) ? this.d.pick('x', 'y') : this.int();
    return `call ${this.d.pick(`${this.place(0.5)}, l`, `l, ${this.place(0.5)}`, 'a, b', 'b, a')} := ${callee}(${first}, ${this.int(0)});`;
  }

  private loop(depth: number) {
    const [i, condition] = [`i${this.labels++}`, this.condition()];
    const fresh = this.d.maybe(this.d.pick('var c: int; b := c; c := 2;', 'call b := Unset(a); a := 1 - a;'), 0.3);
    const jump = this.d.maybe(`if (a == 0) { ${this.d.pick('break;', 'continue;')} }`);
    return `var ${i}: int = 0; while (${i} < 2 && (${condition})) { ${i} := ${i} + 1; ${fresh} ${jump} ${this.statement(depth - 1)} }`;
  }

  statement(depth = 1): string {
    const { d, setting, within } = this;
    [this.accesses, this.swaps] = [within === 'procedure' ? 1 : 3, 0];
    const simple = [
      () => `${this.place(0.8)} := ${this.int()};`,
      () => `${this.place(0.8)} := ${this.int()};`,
      () => `ok := ${this.condition()};`,
      () => `${d.pick('a', 'b')} := if ${this.condition()} then ${this.int(0)} else ${this.int(0)};`,
      () =>
        `${d.pick(`a, ${d.pick('b', 'n[a]')}`, `${this.place()}, ok`).replace(/ok$/, 'q.u')} := ${this.int()}, ${this.int()};`,
      () => this.call(),
      () => this.call(),
      () => d.pick(`havoc ${this.place()};`, `assert ${this.bool()} || b < 2;`, `assume ${this.bool()} || b == 0;`),
    ];
    if (depth <= 0 || d.chance(0.5)) return this.one(...simple);
    const branch = () => `if (${this.condition()}) ${this.block(depth)} ${d.maybe(`else ${this.block(depth)}`)}`;
    const scope = () => `{ var ${d.pick('a', 'b', 'c')}: int = ${this.int()}; ${this.statement(depth - 1)} }`;
    if (within !== 'procedure') return this.one(branch, scope);
    const special = {
      sc: () => this.loop(depth),
      tso: () => 'fence;',
      guards: () => `atomic { assume owner == nobody; owner := self; } ${this.block(depth)} owner := nobody;`,
      transactions: () =>
        this.enclosed(`transaction ${d.pick('serializable', 'snapshot', 'ignore_war')}`, 'transaction', depth),
    }[setting];
    return this.one(
      branch,
      branch,
      scope,
      special,
      special,
      () => this.loop(depth),
      () => this.enclosed('atomic', 'atomic', depth),
    );
  }
}

function bodies(d: Dice, setting: Setting) {
  // Both threads read 0 only if the statement in the middle does not wait for the store buffer.
  if (setting === 'tso' && d.chance(0.5))
    return [
      ['y := 1;', d.chance(0.15) ? 'fence;' : new Writer(d, setting).statement(), 'q.v := x;'],
      ['x := 1;', 'atomic { a := y; }'],
    ];
  const body = () => {
    const writer = new Writer(d, setting);
    const stores = setting === 'tso' || (setting !== 'guards' && d.chance(0.5));
    const first = stores ? [`${d.pick('x', 'x', 'y', 'y', 'm[0]')} := 1;`] : [];
    return [...first, ...d.several(1, d.pick(2, 3), () => writer.statement())];
  };
  return [body(), body()];
}

function program(d: Dice, setting: Setting) {
  const guard = (text: string) => (setting === 'guards' ? d.maybe(`guarded_by ${text}`) : '');
  const [one, two] = bodies(d, setting);
  const arm = (name: string, body: readonly string[]) => {
    return `proc ${name}() returns (a: int, b: int, ok: bool, n: map<int, int>, q: Pair) {
  var l: int = 0; var w: map<int, int> = map k: int :: 0;
  a, b, ok, n, q := 0, ${d.below(2)}, false, map k: int :: 0, Pair(0, 0);
  ${body.join('\n  ')}
  q.u := q.u + 2 * l + w[0];
}`;
  };
  const results = (arm: number) => ['a', 'b', 'ok', 'n', 'q'].map((name) => `${name}${arm}`).join(', ');
  const summary = (arm: number) =>
    `a${arm}, b${arm}, if ok${arm} then 1 else 0, n${arm}[0] + 3 * n${arm}[1], q${arm}.u + 3 * q${arm}.v`;
  return `${setting === 'tso' ? 'memory tso;' : ''}
datatype Pair { Pair(u: int, v: int) }
var owner: Thread = nobody;
var x: int = 0 ${guard(d.pick('owner == self', 'y == 0'))};
var y: int = 0;
var m: map<int, int> = map k: int :: 0 ${guard('k :: k == 0 || owner == self')};
var p: Pair = Pair(0, 0);
var one, two: seq<int> = [], [];
function twice(a: int): int { a + a }
function ignore(a: int): int { 1 }
function peek(a: int): int { if a == 0 then 0 else x }
action SWAP(s: int, t: int) returns (a: int, b: int) { a := x; x := s; b := t + s; }
action PURE(s: int, t: int) returns (a: int, b: int) { a := t; b := s; }
proc Swap(s: int, t: int) returns (a: int, b: int) { a := t; y := 1; b := s; }
inline proc Inline(s: int, t: int) returns (a: int, b: int) { b := s + 1; if (t == 1) { a := s; return; } y := t; a := s + t; }
inline proc Unset(s: int) returns (r: int) { if (s == 0) { r := 2; } }
${arm('One', one)}
${arm('Two', two)}
proc main() {
  var a1, b1, a2, b2: int; var ok1, ok2: bool; var n1, n2: map<int, int>; var q1, q2: Pair;
  par ${results(1)} := One() | ${results(2)} := Two();
  atomic { one := [${summary(1)}]; two := [${summary(2)}]; }
}`;
}

export function aboutOrder(seed: number, index: number): Case {
  const setting = (['sc', 'tso', 'guards', 'transactions'] as const)[index % 4];
  return {
    name: `order case ${index} of seed ${seed}`,
    shape: setting,
    program: program(new Dice(seed, index), setting).trim(),
  };
}
