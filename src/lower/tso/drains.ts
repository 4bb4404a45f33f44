// The steps that change a store buffer, and what they keep true of it.
import {
  and,
  apply,
  assignment,
  atMost,
  below,
  bound,
  entry,
  equal,
  FALSE,
  implies,
  integer,
  not,
  provided,
  quantified,
  ref,
  successor,
  tabulated,
  TRUE,
} from '../../core/build.js';
import { globalsTouched } from '../../core/footprint.js';
import {
  SELF,
  type Action,
  type Clause,
  type Expr,
  type Fact,
  type Location,
  type Loop,
  type Procedure,
  type Stmt,
  type Target,
  type Variable,
} from '../../core/program.js';
import { actionsCalledBy } from '../../core/project.js';
import { INT, THREAD } from '../../core/types.js';
import { allStatements } from '../../core/walk.js';
import type { Span } from '../../source/source.js';
import type { Lane, StoreBuffers } from './buffers.js';

const self = ref(SELF);

/** Marks a loop or a procedure that stands for the hardware. */
export interface Draining {
  readonly drains: true;
}

export function isDraining(code: Stmt | Procedure): boolean {
  return 'drains' in code;
}

export function isEmpty({ pending }: StoreBuffers, thread: Expr = self): Expr {
  return not(apply(pending, [thread]));
}

/** A fence waits until the drains have emptied the buffer. */
export function fence(buffers: StoreBuffers, span: Span): Stmt {
  return { kind: 'assume', formula: isEmpty(buffers), span };
}

/** Whether a call of the action waits like a fence: it uses a global, or has a `fence` of its own. */
export function isLocked(action: Action): boolean {
  const code = [action, ...actionsCalledBy([action.body])].flatMap(({ body }) => allStatements(body));
  return globalsTouched(action.body).length > 0 || code.some(({ kind }) => kind === 'atomic');
}

export function store(buffers: StoreBuffers, location: Location, value: Expr, span: Span): Stmt[] {
  const { cells, variant, latest } = buffers.laneOf(location);
  const [keys, number] = [cells.keysOf(location), entry(ref(buffers.issued), self)];
  const write: Expr = { kind: 'construct', variant, type: buffers.write, args: [...keys, value] };
  return [
    assignment(entry(ref(buffers.entries), self, number), write, span),
    assignment(entry(ref(latest), self, ...keys), number, span),
    assignment(number, successor(number), span),
  ];
}

/** Moves the thread's oldest write to memory. */
export function drainOldest(buffers: StoreBuffers, thread: Expr, span: Span): Stmt[] {
  const number = entry(ref(buffers.drained), thread);
  const writes = buffers.lanes.flatMap((lane) => {
    const { is, keys, value } = buffers.partsOf(lane, thread, number);
    return provided(is, [assignment(lane.cells.at(keys), value, span)], span);
  });
  return [
    { kind: 'assume', formula: apply(buffers.pending, [thread]), span },
    ...writes,
    assignment(number, successor(number), span),
  ];
}

/**
 * Any number of drains of the thread's own buffer, or with `all` as many as empty it. The `break` lets `hoist` set the last
 * one apart.
 */
export function drainLoop(
  buffers: StoreBuffers,
  label: string,
  all: boolean,
  emptied: Variable,
  span: Span,
): Loop & Draining {
  const target: Target = { name: `${label}s` };
  const [wait, ...drain] = drainOldest(buffers, self, span);
  const body = [
    ...(all ? provided(not(isEmpty(buffers)), drain, span) : [wait, ...drain]),
    assignment(ref(emptied), isEmpty(buffers), span),
  ];
  return {
    kind: 'while',
    target,
    condition: all ? TRUE : undefined,
    invariants: [],
    measures: [],
    // No jump may leave an `atomic` block of the typed program: the analyses of control flow would miss it.
    body: [
      { kind: 'atomic', locals: [], body, labels: [label], span },
      ...provided(ref(emptied), [{ kind: 'break', target, span }], span),
    ],
    drains: true,
    labels: [target.name!],
    span,
  };
}

export function emptyAtStart({ issued, drained, lanes, span }: StoreBuffers): Fact[] {
  const starts = (table: Variable, keys: readonly Variable[], value: bigint): Fact => ({
    formula: equal(ref(table), tabulated([bound('t', THREAD), ...keys], integer(value))),
    initialises: table,
    span,
  });
  return [
    starts(issued, [], 0n),
    starts(drained, [], 0n),
    ...lanes.map(({ latest, cells }) => starts(latest, cells.anyKeys(), -1n)),
  ];
}

/** That `latest` is what its name says, and only `used` lanes have writes. It is proved like any invariant of the source. */
export function wellFormed(buffers: StoreBuffers, used: ReadonlySet<Lane>): Clause & Fact {
  const [t, i] = [bound('t', THREAD), bound('i', INT)];
  const [thread, number] = [ref(t), ref(i)];
  const issued = entry(ref(buffers.issued), thread);
  const all = (variables: Variable[], trigger: Expr, body: Expr): Expr => ({
    ...quantified('forall', variables, body),
    ...{ triggers: [[trigger]] },
  });
  const ofLanes = buffers.lanes.flatMap((lane) => {
    const keys = lane.cells.anyKeys();
    const latest = entry(ref(lane.latest), thread, ...keys.map(ref));
    const pending = apply(lane.pending, [thread, ...keys.map(ref)]);
    const write = buffers.partsOf(lane, thread, number);
    return [
      all(
        [t, ...keys],
        latest,
        and([below(latest, issued), implies(pending, buffers.writes(lane, thread, latest, keys.map(ref)))]),
      ),
      all(
        [t, i],
        write.is.args[0],
        implies(
          and([buffers.isBuffered(thread, number), write.is]),
          used.has(lane) ? atMost(number, entry(ref(lane.latest), thread, ...write.keys)) : FALSE,
        ),
      ),
    ];
  });
  const formula = and([quantified('forall', [t], atMost(entry(ref(buffers.drained), thread), issued)), ...ofLanes]);
  const { layers, span } = buffers;
  return {
    formula: { ...formula, span },
    layers: { low: 1, high: layers.high },
    text: 'the store buffers are well formed',
    span,
  };
}
