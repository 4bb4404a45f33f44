// For a history that is not linearizable: its calls in time, and what goes wrong in each order.
import type { Variable } from '../core/program.js';
import type { Detail } from '../source/diagnostic.js';
import { readGlobal, type Cell } from './environment.js';
import { agree, differences, outcomesOf, type CallEvent } from './history.js';
import type { Unexplained } from './machine.js';
import type { Run } from './run.js';
import { threadName } from './values.js';

interface Operation {
  readonly call: CallEvent;
  readonly from: number;
  /** Both are absent while it is running. */
  readonly to?: number;
  readonly results?: readonly Cell[];
}

const MAX_ORDERS = 8;

function showCells(cells: readonly Cell[], variables: readonly Variable[], run: Run): string {
  return cells
    .map((cell, index) => (cell === undefined || cell === null ? '_' : run.instance.show(cell, variables[index].type)))
    .join(', ');
}

export function showCall({ procedure, args }: CallEvent, run: Pick<Run, 'instance'>): string {
  return `${procedure.name}(${args.map((arg, index) => run.instance.show(arg, procedure.inputs[index].type)).join(', ')})`;
}

export function describeHistory(
  { history, globals }: Unexplained,
  shared: readonly Variable[],
  run: Run,
): { message: string; details: Detail[] } {
  const { events } = history;
  const operations = events.flatMap((call, from): Operation[] => {
    const to = events.findIndex((event, index) => index > from && event.thread === call.thread);
    const end = events[to];
    return call.kind !== 'call'
      ? []
      : end?.kind === 'return'
        ? [{ call, from, to, results: end.results }]
        : [{ call, from }];
  });
  const number = (operation: Operation): number => operations.indexOf(operation) + 1;
  const results = ({ call }: Operation, cells: readonly Cell[]): string =>
    showCells(cells, call.procedure.outputs, run);
  const timeline = operations.map((operation) => {
    const { call, from, to } = operation;
    const bar = `${' '.repeat(3 * from)}[${'-'.repeat(3 * ((to ?? events.length) - from) - 1)}${to === undefined ? '>' : ']'}`;
    const outcome = !operation.results
      ? ' is still running'
      : operation.results.length > 0
        ? ` returns ${results(operation, operation.results)}`
        : '';
    return [`${number(operation)}`, threadName(call.thread), bar, showCall(call, run) + outcome];
  });

  // The longest beginning of each order that time allows, and why it goes no further.
  const integers = run.window(history.integers(globals));
  const orders: string[][] = [];
  const extend = (order: readonly Operation[], states: readonly (readonly Cell[])[]): void => {
    const left = operations.filter((operation) => !order.includes(operation));
    const fail = (last: readonly Operation[], why: string): number =>
      orders.push([[...order, ...last].map(number).join(', '), why]);
    if (left.length === 0) {
      const [global] = differences(shared, states[0], globals, run);
      const valueIn = (cells: readonly Cell[]): string =>
        run.instance.show(readGlobal(run, [...cells], global, run.instance.slots.get(global)!), global.type);
      if (global)
        fail(
          [],
          `ends with ${global.name} = ${valueIn(states[0])}, but the program has ${global.name} = ${valueIn(globals)}`,
        );
    }
    for (const next of left.filter(({ from }) => left.every(({ to = Infinity }) => to > from))) {
      if (orders.length > MAX_ORDERS) return;
      const outcomes = states.flatMap((state) => outcomesOf(next.call, state, run, integers).outcomes);
      const fitting = outcomes.filter((outcome) => !next.results || agree(outcome.results, next.results, run));
      if (fitting.length > 0)
        extend(
          [...order, next],
          fitting.map((outcome) => outcome.globals),
        );
      else if (outcomes.length === 0) fail([next], `${number(next)} cannot take effect there`);
      else
        fail(
          [next],
          `${number(next)} would return ${[...new Set(outcomes.map((outcome) => results(next, outcome.results)))].slice(0, 3).join(' or ')}`,
        );
    }
  };
  extend([], [history.start]);
  const rows = [...orders.slice(0, MAX_ORDERS), ...(orders.length > MAX_ORDERS ? [['...']] : [])];
  return {
    message:
      history.candidates.length > 0
        ? 'no order of these calls leads to the state that they leave behind'
        : 'no order of these calls explains their results',
    details: [
      { heading: 'The calls in time:', rows: timeline },
      { heading: 'A call that has returned comes before any that begins later. Each such order fails:', rows },
    ],
  };
}
