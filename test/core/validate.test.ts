// Each test plants a fault that a front end or a translation could have.
import { describe, expect, test } from 'vitest';
import { equal, integer, operation, ref, TRUE } from '../../src/core/build.js';
import { BOOL, INT } from '../../src/core/types.js';
import { validate } from '../../src/core/validate/program.js';
import { openProgram } from '../../src/driver/open.js';
import { isTransaction } from '../../src/lower/transactions/transaction.js';

const read = (text: string) => openProgram('a.lam', { sources: { 'a.lam': text } }).program;

describe('the validator', () => {
  const SOURCE = `var x: int = 0; action A(n: int) returns (r: int) { }
    proc Q() { var other: int; }
    export proc P(n: int) { var l: int; call l := A(n); }`;
  const faults = {
    'a condition reads a global': ({ x, span }) => ({ kind: 'if', condition: equal(x, x), then: [], else: [], span }),
    'an argument reads a global': ({ x, stmt }) => ({ ...stmt, call: { ...stmt.call, args: [x] } }),
    'a result is a global': ({ x, stmt }) => ({ ...stmt, call: { ...stmt.call, results: [x.variable] } }),
    'this does not fit A': ({ stmt }) => ({ ...stmt, call: { ...stmt.call, args: [] } }),
    'several shared accesses': ({ x, span }) => ({ kind: 'assign', targets: [x], values: [x], span }),
    'this cannot be assigned': ({ n, span }) => ({ kind: 'assign', targets: [n], values: [integer(0n)], span }),
    'do not fit their targets': ({ x, span }) => ({ kind: 'assign', targets: [x], values: [TRUE], span }),
    '`other` is not in scope': ({ other, span }) => ({ kind: 'assert', formula: equal(other, other), span }),
    '`lt` is ill typed': ({ n, span }) => ({ kind: 'assume', formula: operation('lt', BOOL, n, TRUE), span }),
    '`old` is out of place': ({ x, n, span }) => ({
      kind: 'assume',
      formula: equal(n, { kind: 'old', type: INT, args: [x] }),
      span,
    }),
    'a jump has no target': ({ span }) => ({ kind: 'break', target: {}, span }),
    '`return` leaves a block': ({ span }) => ({ kind: 'atomic', locals: [], body: [{ kind: 'return', span }], span }),
    '`yield` stands inside one step': ({ span }) => ({
      kind: 'atomic',
      locals: [],
      body: [{ kind: 'yield', layers: [], clauses: [], span }],
      span,
    }),
    'this was not translated': ({ span }) => ({
      kind: 'block',
      target: {},
      body: [],
      isolation: 'snapshot',
      span,
    }),
  };

  test.each(Object.entries(faults))('notices that %s', (fault, make) => {
    const program = read(SOURCE);
    const [q, p] = program.procedures;
    const [stmt] = p.body!;
    const body = [
      make({ x: ref(program.globals[0]), n: ref(p.inputs[0]), other: ref(q.locals[0]), stmt, span: stmt.span }),
    ];
    expect(() => validate({ ...program, procedures: [q, { ...p, body }] }, 'a test', { gone: isTransaction })).toThrow(
      fault,
    );
  });
});
