// From terms back to expressions, so that derived formulas can be printed as source.
import * as build from '../core/build.js';
import type { Expr, Operator, Variable } from '../core/program.js';
import { BOOL } from '../core/types.js';
import { instantiate } from './simplify.js';
import { FALSE, fresh, isBinder, keyType, postOrder, triggersOf, TRUE, type Binder, type Term } from './term.js';

// A shared term larger than this gets a `let`; repeating it could be exponential.
const REPEAT_UP_TO = 12;

/** `known` gives the expression for each free variable. */
export function reify(term: Term, known: ReadonlyMap<Term, Expr>): Expr {
  const order = postOrder([term], (inner) => !known.has(inner) && !isBinder(inner));
  const uses = new Map<Term, number>();
  for (const arg of order.flatMap((inner) => inner.args)) uses.set(arg, (uses.get(arg) ?? 0) + 1);
  const done = new Map(known);
  const sizes = new Map<Term, number>();
  const lets: [Variable, Expr][] = [];
  const result = (inner: Term): Expr => done.get(inner) ?? reifyBinder(inner as Binder, done);
  for (const inner of order) {
    const expr = reifyHead(inner, inner.args.map(result));
    const size = inner.args.reduce((sum, arg) => sum + (sizes.get(arg) ?? 1), 1);
    const shared = size > REPEAT_UP_TO && uses.get(inner)! > 1;
    if (shared) lets.push([build.generated('common', inner.type, 'bound'), expr]);
    done.set(inner, shared ? build.ref(lets.at(-1)![0]) : expr);
    sizes.set(inner, shared ? 1 : size);
  }
  return lets.reduceRight(
    (body, [variable, value]): Expr => ({ kind: 'let', variable, type: body.type, args: [value, body] }),
    result(term),
  );
}

function reifyBinder(binder: Binder, known: ReadonlyMap<Term, Expr>): Expr {
  const { op, names } = binder.head;
  const opened = binder.head.variables.map(({ type }, index) => fresh(names[index], type));
  const variables = opened.map(({ type }, index) => build.generated(names[index], type, 'bound'));
  const inner = new Map([...known, ...opened.map((term, index): [Term, Expr] => [term, build.ref(variables[index])])]);
  const parts = instantiate(binder, opened);
  const triggers = triggersOf(binder, parts).map((trigger) => trigger.map((part) => reify(part, inner)));
  const kind = op !== 'lambda' ? op : binder.type.kind === 'set' ? 'set' : 'map';
  return { kind: 'binder', binder: kind, variables, triggers, type: binder.type, args: [reify(parts[0], inner)] };
}

function reifyHead(term: Term, args: Expr[]): Expr {
  const { head, type } = term;
  const [first, second, third] = args;
  const operation = (operator: Operator, ...operands: Expr[]): Expr => build.operation(operator, type, ...operands);
  switch (head.op) {
    case 'literal':
      return { kind: 'literal', value: head.value, type, args };
    case 'apply':
      return build.apply(head.func, args);
    case 'construct':
    case 'is':
      return { kind: head.op, variant: head.variant, type, args };
    case 'field':
      return { kind: 'field', field: head.field.name, type, args };
    case 'word':
      return operation(head.operator, ...args);
    case 'not':
      return build.not(first);
    case 'select':
      return first.type.kind === 'set' ? operation('in', second, first) : operation('select', ...args);
    case 'store': {
      if (type.kind !== 'set') return operation('store', ...args);
      const [added, removed] = (['union', 'difference'] as const).map((op) =>
        operation(op, first, operation('setOf', second)),
      );
      return term.args[2] === TRUE
        ? added
        : term.args[2] === FALSE
          ? removed
          : build.conditional(third, added, removed);
    }
    case 'constant': {
      if (type.kind === 'set' && term.args[0] === FALSE) return operation('setOf');
      const variables = [build.generated('k', keyType(type), 'bound')];
      return { kind: 'binder', binder: type.kind === 'set' ? 'set' : 'map', variables, triggers: [], type, args };
    }
    case 'empty':
    case 'unit':
      return operation('seqOf', ...args);
    case 'eq':
      return build.operation('eq', BOOL, first, second);
    case 'variable':
    case 'bound':
    case 'forall':
    case 'exists':
    case 'lambda':
      throw new Error(`no expression for a free ${head.op}`);
    default:
      return { kind: 'operation', operator: head.op, type, args };
  }
}
