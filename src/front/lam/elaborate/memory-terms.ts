// The functions by which annotations speak of store buffers and of a running transaction.
import { apply, entry, operation, ref } from '../../../core/build.js';
import type { Expr } from '../../../core/program.js';
import { INT, THREAD, type Type } from '../../../core/types.js';
import { pathOf } from '../../../lower/cells.js';
import { transactionTerm } from '../../../lower/transactions/workspace.js';
import type { Lane, StoreBuffers } from '../../../lower/tso/buffers.js';
import { excerpt } from '../../../source/source.js';
import { count, listed } from '../../../source/words.js';
import type * as ast from '../syntax/ast.js';
import { refuse, type Place } from './scope.js';

interface Checker {
  check(syntax: ast.Expr, type: Type, place: Place): Expr;
  infer(syntax: ast.Expr, place: Place): Expr;
}

interface Arguments {
  readonly buffers: StoreBuffers;
  readonly thread: Expr;
  readonly number: Expr;
  readonly lane: Lane;
  readonly keys: readonly Expr[];
}

const counter = (name: 'issued' | 'drained', { buffers, thread }: Arguments): Expr => entry(ref(buffers[name]), thread);

/** By their form: `t` is a thread, `i` the number of a write, and `x` a location. */
const BUFFER_TERMS: Readonly<Record<string, (given: Arguments) => Expr>> = {
  'pending(t)': ({ buffers, thread }) => apply(buffers.pending, [thread]),
  'pending(t, x)': ({ lane, thread, keys }) => apply(lane.pending, [thread, ...keys]),
  'seen(t, x)': ({ lane, thread, keys }) => apply(lane.seen, [thread, ...keys]),
  'buffered(t)': (given) => operation('sub', INT, counter('issued', given), counter('drained', given)),
  'issued(t)': (given) => counter('issued', given),
  'drained(t)': (given) => counter('drained', given),
  'latest(t, x)': ({ lane, thread, keys }) => entry(ref(lane.latest), thread, ...keys),
  'writes(t, i, x)': ({ buffers, lane, thread, number, keys }) => buffers.writes(lane, thread, number, keys),
  'written(t, i, x)': ({ buffers, lane, thread, number }) => buffers.partsOf(lane, thread, number).value,
};

function shared(syntax: ast.Expr, place: Place, { infer }: Checker): Expr {
  const location = infer(syntax, { ...place, cas: undefined });
  const path = pathOf(location);
  const assignable = path?.steps.every(({ args: [{ type }] }) => type.kind !== 'datatype' || !type.constructors[1]);
  if (assignable && path!.global.layers.low === 0) return location;
  const help = 'name a global that the program writes, or its entry or field: `x`, `m[k]`, `m[k].f`';
  return refuse('type', syntax.span, `\`${excerpt(syntax.span, 40)}\` is no location in shared memory`, help);
}

function bufferTerm(
  forms: string[],
  { name, args, span }: ast.Expr & { kind: 'apply' },
  place: Place,
  checker: Checker,
): Expr {
  const { buffers } = place.declarations;
  if (!buffers)
    refuse(
      'name',
      name.span,
      `unknown function \`${name.text}\``,
      'it speaks of store buffers, and needs `memory tso;`',
    );
  if (buffers.closed && buffers.lanes.length === 0)
    refuse('type', span, 'the program has no plain store, so it has no store buffers');
  const form = forms.find((one) => one.split(',').length === args.length);
  if (!form) {
    const help = `write ${listed(
      forms.map((one) => `\`${one}\``),
      'or',
    )}`;
    refuse('type', span, `\`${name.text}\` does not take ${count(args.length, 'argument')}`, help);
  }
  const thread = checker.check(args[0], THREAD, place);
  const number = args.length === 3 ? checker.check(args[1], INT, place) : undefined;
  const location = args.length > 1 ? shared(args.at(-1)!, place, checker) : undefined;
  if (location && buffers.closed && !buffers.find(location)) {
    const known = buffers.lanes.map(({ cells }) => `\`${cells.text}\``);
    const help = known.length > 0 ? `the buffers hold writes to ${listed(known)}` : undefined;
    refuse('type', location.span!, `no plain store of the program writes \`${excerpt(location.span!, 40)}\``, help);
  }
  const lane = location && buffers.laneOf(location);
  return BUFFER_TERMS[form]({ buffers, thread, number, lane, keys: lane?.cells.keysOf(location!) } as Arguments);
}

/** Nothing, if the name is not one of these, or the program has a function of its own by it. */
export function memoryTerm(syntax: ast.Expr & { kind: 'apply' }, place: Place, checker: Checker): Expr | undefined {
  const { name, args, span } = syntax;
  const meaning = place.values.find(name.text)?.kind;
  const forms = Object.keys(BUFFER_TERMS).filter((form) => form.startsWith(`${name.text}(`));
  if (meaning && (meaning !== 'variable' || !(place.declarations.buffers ?? place.transaction))) return undefined;
  if (!meaning && place.declarations.callees.find(name.text)) return undefined;
  if (forms.length > 0) return bufferTerm(forms, syntax, place, checker);
  if (name.text !== 'original' && name.text !== 'wrote') return undefined;
  if (!place.transaction)
    refuse('name', name.span, `\`${name.text}\` belongs in the loop invariants and hints inside a transaction`);
  if (args.length !== 1) refuse('type', span, `\`${name.text}\` takes 1 argument, not ${args.length}`);
  if (name.text === 'wrote' && place.transaction === 'serializable')
    refuse('type', span, 'a serializable transaction keeps no record of its writes', 'compare `x` with `original(x)`');
  return transactionTerm(name.text, shared(args[0], place, checker));
}
