// Words a violation: its schedule, with one column for each thread.
import { rootOf } from '../core/build.js';
import type { Variable } from '../core/program.js';
import { storedBy } from '../lower/cells.js';
import { checkBehind } from '../lower/checks.js';
import { guardBehind, withoutGuard } from '../lower/guards/guard.js';
import { recordBehind } from '../lower/records/record.js';
import type { Detail, Diagnostic } from '../source/diagnostic.js';
import { encloses, excerpt, lineOf } from '../source/source.js';
import { listed } from '../source/words.js';
import { cellKey, type Cell } from './environment.js';
import type { Instance } from './instance.js';
import type { Machine } from './machine.js';
import { showWrite } from './places.js';
import type { World } from './run.js';
import type { Executed, Violation } from './schedule.js';
import { nextInstruction, type State, type Thread } from './state.js';
import { describeHistory, showCall } from './timeline.js';
import { Table, threadName, type Value } from './values.js';

const CELL_WIDTH = 30;

const threadIn = ({ threads }: State, id: number): Thread | undefined => threads.find((thread) => thread.id === id);

/** For a map, only the entries that have changed. */
function change(variable: Variable, before: Cell, after: Cell, instance: Instance): string[] {
  if (after === undefined || after === null || cellKey(before) === cellKey(after) || variable.generated) return [];
  const { name, type } = variable;
  if (!(after instanceof Table) || type.kind !== 'map') return [`${name} = ${instance.show(after, type)}`];
  const field = recordBehind(variable)?.fields.find(({ map }) => map === variable)?.name;
  const at = (index: Value): string =>
    field ? `${instance.show(index, type.key)}.${field}` : `${name}[${instance.show(index, type.key)}]`;
  const old = before instanceof Table && before.base.key === after.base.key ? before : undefined;
  if (!old && after.base.constant !== undefined) return [`${name} = ${instance.show(after, type)}`];
  return [...new Map([...(old?.entries ?? []), ...after.entries])].flatMap(([key, [index]]) => {
    const value = after.entries.get(key)?.[1] ?? after.base.constant;
    return value === undefined || cellKey(old?.entries.get(key)?.[1]) === cellKey(value)
      ? []
      : [`${at(index)} = ${instance.show(value, type.value)}`];
  });
}

/** A write that has not reached memory, or a read into a local that has no name in the source. */
function deferredEffects(before: Thread | undefined, after: Thread | undefined, instance: Instance): string[] {
  const { op, stmt } = (before && nextInstruction(before)) ?? {};
  if (op !== 'deferred' || stmt?.kind !== 'assign') return [];
  const { buffer, attempt, frames } = after!;
  if (storedBy(stmt))
    return [
      `${showWrite((attempt?.writes ?? buffer!).at(-1)!, instance)} in its ${attempt ? 'transaction' : 'buffer'}`,
    ];
  const [copy, { routine, locals }] = [rootOf(stmt.targets[0]), frames.at(-1)!];
  return copy.generated ? [`gives ${instance.show(locals[routine.layout.slotOf(copy)]!, copy.type)}`] : [];
}

function changesOf({ thread: id, before, after }: Executed, instance: Instance): string {
  if (!after) return '';
  const [frame, old] = [threadIn(after, id)?.frames ?? [], threadIn(before, id)?.frames ?? []].map(
    (frames, _, [now]) => frames[now.length - 1],
  );
  const locals =
    frame && old
      ? frame.routine.layout.variables.flatMap((variable, slot) =>
          change(variable, old.locals[slot], frame.locals[slot], instance),
        )
      : [];
  return [
    ...locals,
    ...deferredEffects(threadIn(before, id), threadIn(after, id), instance),
    ...[...instance.slots].flatMap(([global, slot]) =>
      change(global, before.globals[slot], after.globals[slot], instance),
    ),
  ].join(', ');
}

/** What to show of an instruction. One that only steers the thread has no row. */
function cellOf({ thread: id, before, after }: Executed, { instance }: Machine): string | undefined {
  if (id < 0) return `drains ${showWrite(threadIn(before, -id)!.buffer![0], instance)}`;
  const thread = threadIn(before, id);
  const instruction = thread && nextInstruction(thread);
  if (!instruction) {
    const [{ routine, locals }] = threadIn(after!, id)!.frames;
    const call = after!.history?.running.at(-1);
    return `calls ${call ? showCall(call, { instance }) : `${routine.name}(${locals.map((arg, slot) => instance.show(arg!, routine.layout.variables[slot].type)).join(', ')})`}`;
  }
  if (instruction.op === 'branch' || instruction.op === 'join') return undefined;
  if (instruction.op === 'begin') return `${lineOf(instruction.span)}: transaction ${instruction.isolation}`;
  if (instruction.op === 'commit') return `${lineOf(instruction.span)}: commits`;
  if (instruction.op !== 'return') return `${lineOf(instruction.span)}: ${excerpt(instruction.span, CELL_WIDTH)}`;
  const { routine, locals } = thread.frames.at(-1)!;
  const results = routine.outputs
    .map((output) => [locals[routine.layout.slotOf(output)], output] as const)
    .map(([cell, { type }]) => (cell === undefined || cell === null ? '_' : instance.show(cell, type)));
  return thread.frames.length > 1 || thread.role === 'arm' || thread.role === 'child'
    ? undefined
    : `returns ${results.join(', ')}`.trim();
}

export function scheduleTable(executed: readonly Executed[], machine: Machine): string[][] {
  const threads = [...new Set(executed.map(({ thread }) => Math.abs(thread)))].sort((a, b) => a - b);
  const rows = executed.flatMap((step) => {
    const cell = cellOf(step, machine);
    return cell === undefined
      ? []
      : [
          [
            ...threads.map((thread) => (thread === Math.abs(step.thread) ? cell : '')),
            changesOf(step, machine.instance),
          ],
        ];
  });
  return [[...threads.map((id) => (threadName(id) === 'main' ? 'main' : `thread ${threadName(id)}`)), ''], ...rows];
}

/** The arbitrary constants and initial values that the run has fixed. */
function startOf(world: World, { instance }: Machine): Detail[] {
  const { functions, globals } = instance.source;
  const unknowns = [
    ...functions.map(({ name, instance: types = '', result }) => ({ name: name + types, type: result })),
    ...globals,
  ];
  const values = unknowns.flatMap(({ name, type }) =>
    world.get(name) === undefined ? [] : [`${name} = ${instance.show(world.get(name)!, type)}`],
  );
  return values.length > 0 ? [{ heading: `It starts with ${values.join(', ')}.` }] : [];
}

export function describeViolation(
  violation: Violation,
  executed: readonly Executed[],
  machine: Machine,
  world: World,
): Diagnostic {
  const last = executed.at(-1);
  const schedule: Detail[] = last
    ? [...startOf(world, machine), { heading: 'The schedule:', rows: scheduleTable(executed, machine) }]
    : [];
  if (violation.kind === 'gate') {
    const { span } = nextInstruction(threadIn(last!.before, last!.thread)!)!;
    const parties = encloses(span, violation.span) ? [] : [{ span, label: 'called here' }];
    const [{ assert }, thread] = [violation, `thread ${threadName(last!.thread)}`];
    const [guard, added] = assert ? [guardBehind(assert), checkBehind(assert)] : [];
    if (guard) parties.push({ span: guard.span, label: 'the guard' });
    return {
      code: 'gate',
      span: violation.span,
      message: guard
        ? `${thread} accesses ${withoutGuard(guard)}`
        : added
          ? `${thread} ${added.fault}`
          : `this assertion fails in ${thread}`,
      parties,
      details: schedule,
    };
  }
  if (violation.kind === 'linearizability') {
    const { message, details } = describeHistory(violation.cause, machine.shared, violation.run);
    const call = violation.cause.history.events
      .filter((event) => event.kind === 'call')
      .findLast(({ thread }) => thread === Math.abs(last!.thread));
    return {
      code: 'linearizability',
      span: call?.procedure.span ?? violation.cause.span,
      message,
      details: [...schedule, ...details],
    };
  }
  const [first, ...others] = violation.threads.map((id) => ({
    span: nextInstruction(threadIn(violation.state, id)!)!.span,
    label: `thread ${threadName(id)} waits here`,
  }));
  const who = listed(violation.threads.map(threadName));
  const message = others.length > 0 ? `threads ${who} wait for ever; ${first.label}` : `${first.label} for ever`;
  return { code: 'deadlock', span: first.span, message, parties: others, details: schedule };
}
