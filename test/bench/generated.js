// Correct programs of any size, each a function from the size to the source.
const repeat = (count, text) => Array.from({ length: count }, (_, index) => text(index)).join('');

/** Counters that share nothing, each behind its own spinlock, in two layers. */
export const modules = (count) =>
  repeat(
    count,
    (i) => `
var bit${i}@[0,1]: bool = false;
var owner${i}@[1,2]: Thread = nobody;
var count${i}: int = 0;
invariant@1 bit${i} <==> owner${i} != nobody;
invariant count${i} >= 0;

right action ACQUIRE${i}() { assume owner${i} == nobody; owner${i} := self; }
left action RELEASE${i}() { assert owner${i} == self; owner${i} := nobody; }
both action LOAD${i}() returns (v: int) { assert owner${i} == self; v := count${i}; }
both action STORE${i}(v: int) { assert owner${i} == self; count${i} := v; }
action INCREMENT${i}() returns (before: int) { assert count${i} >= 0; before := count${i}; count${i} := count${i} + 1; }

proc Acquire${i}@1() refines ACQUIRE${i} {
  while (true) {
    if (cas(bit${i}, false, true)) { ghost { owner${i} := self; } return; }
    yield;
  }
}
proc Release${i}@1() refines RELEASE${i} { bit${i} := false; ghost { owner${i} := nobody; } }
proc Load${i}@1() returns (v: int) refines LOAD${i} { v := count${i}; }
proc Store${i}@1(v: int) refines STORE${i} { count${i} := v; }

export proc Increment${i}@2() returns (before: int) refines INCREMENT${i} {
  call Acquire${i}();
  call before := Load${i}();
  yield owner${i} == self && count${i} == before;
  call Store${i}(before + 1);
  call Release${i}();
}
`,
  );

const overLocals = (count, after) => `
export proc Score(input: map<int, int>) {
  var total: int = 0;
  var best: int = 0;
${repeat(
  count,
  (i) => `  if (input[${i}] > best) { best := input[${i}]; total := total + best; } else { total := total + 1; }
${after}`,
)}  assert 0 <= best && best <= total;
}
`;

export const oneAssert = (count) => overLocals(count, '');

export const manyAsserts = (count) => overLocals(count, '  assert 0 <= best && best <= total;\n');

/** Each branch counts, and only all of them together give the bound. */
export const counting = (count) => `
export proc Count(input: map<int, int>) {
  var total: int = 0;
${repeat(count, (i) => `  if (input[${i}] > 0) { total := total + 2; } else { total := total + 1; }\n`)}  assert total >= ${count};
}
`;

const overClock = (count, step) => `
var clock: int = 0;
invariant clock >= 0;

action TICK(by: int) returns (now: int) { assert by > 0; clock := clock + by; now := clock; }
action READ() returns (now: int) { now := clock; }

export proc Run(input: map<int, int>) {
  var seen: int = 0;
${repeat(count, step)}}
`;

export const yields = (count) =>
  overClock(
    count,
    (i) => `  if (input[${i}] > 0) { call seen := TICK(input[${i}]); } else { call seen := READ(); }
  yield 0 <= seen && seen <= clock;
`,
  );

/** After a join, no formula says what the shared state is like. */
export const conditionalYields = (count) =>
  overClock(count, (i) => `  if (input[${i}] > 0) { call seen := TICK(input[${i}]); yield seen <= clock; }\n`);

/** Each branch may leave the procedure, which refines an action. */
export const earlyReturns = (count) => `
var slots: map<int, int>;

action CLAIM() returns (slot: int) {
  havoc slot;
  if (slot >= 0) { assume slots[slot] == 0; slots[slot] := 1; }
}

export proc Claim() returns (slot: int) refines CLAIM {
${repeat(count, (i) => `  if (cas(slots[${i}], 0, 1)) { slot := ${i}; return; }\n  yield !committed;\n`)}  slot := -1;
}
`;
