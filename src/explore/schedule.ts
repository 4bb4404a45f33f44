// A schedule says which thread runs each instruction and what it chooses. It is replayed without any reduction.
import type { Span } from '../source/source.js';
import { deadlockedIn } from './deadlock.js';
import { Unexplained, type Machine } from './machine.js';
import { Stop, World, type Chooser, type Run } from './run.js';
import type { Trail } from './search.js';
import type { State } from './state.js';
import { Transitions, type Move } from './transitions.js';
import { threadName, Unevaluable } from './values.js';

export interface ScheduleStep {
  /** `start` for the choice of the initial state. */
  readonly thread: string;
  readonly choices?: readonly string[];
}

export function scheduleOf(transitions: Transitions, trail: Trail): ScheduleStep[] {
  const moves: Move[] = [];
  for (let rest: Trail | undefined = trail; rest; rest = rest.earlier) moves.unshift(rest.move);
  const steps: { thread: string; choices: string[] }[] = [{ thread: 'start', choices: [] }];
  const following = ({ choices }: Move): Chooser => {
    let next = 0;
    return { choose: (_, label) => (steps.at(-1)!.choices.push(label(choices[next])), choices[next++]) };
  };
  const { machine, reductions } = transitions;
  let state = machine.initial(following(moves[0]), reductions.symmetry);
  try {
    for (const move of moves.slice(1)) {
      const run = machine.runFrom(state, following(move), reductions.symmetry);
      state = transitions.advance(state, move.thread, run, () =>
        steps.push({ thread: threadName(move.thread), choices: [] }),
      );
    }
  } catch (stop) {
    if (!(stop instanceof Stop || stop instanceof Unexplained)) throw stop;
  }
  return steps.map(({ thread, choices }) => (choices.length > 0 ? { thread, choices } : { thread }));
}

/** One instruction of a replay. The last has no state after it if it is the one that fails. */
export interface Executed {
  readonly thread: number;
  readonly before: State;
  readonly after?: State;
}

export type Violation =
  | { readonly kind: 'gate'; readonly span: Span; readonly assert?: Stop['assert'] }
  | { readonly kind: 'linearizability'; readonly cause: Unexplained; readonly run: Run }
  | { readonly kind: 'deadlock'; readonly threads: readonly number[]; readonly state: State };

export interface Replay {
  readonly executed: readonly Executed[];
  readonly violation?: Violation;
  /** What the run had fixed by its end. */
  readonly world: World;
  /** Without a violation: what happened in its place. */
  readonly otherwise?: string;
}

/** Takes the choices by name, in any order that the run asks for them. Where the schedule has none, the first will do. */
function chooserFor({ choices = [] }: ScheduleStep): Chooser {
  const left = [...choices];
  return {
    choose: (count, label) => {
      const options = Array.from({ length: count }, (_, index) => label(index));
      const position = left.findIndex((choice) => options.includes(choice));
      return position < 0 ? 0 : options.indexOf(left.splice(position, 1)[0]);
    },
  };
}

export function replay(machine: Machine, [start, ...steps]: readonly ScheduleStep[]): Replay {
  const executed: Executed[] = [];
  let run: Run | undefined;
  const ending = (end: Pick<Replay, 'violation' | 'otherwise'>): Replay => ({
    executed,
    world: run?.world ?? World.EMPTY,
    ...end,
  });
  try {
    let state = machine.initial(chooserFor(start), false);
    for (const [index, step] of steps.entries()) {
      const thread = machine.candidates(state).find((id) => threadName(id) === step.thread);
      if (thread === undefined)
        return ending({ otherwise: `thread ${step.thread} has nothing to run at step ${index + 1}` });
      executed.push({ thread, before: state });
      run = machine.runFrom(state, chooserFor(step), false);
      executed[index] = { ...executed[index], after: (state = machine.step(state, thread, run)) };
    }
    const plain = new Transitions(machine, { symmetry: false, partialOrder: false });
    const threads = deadlockedIn(plain, state, { successors: [], outside: false, excused: false });
    return ending(
      threads
        ? { violation: { kind: 'deadlock', threads, state } }
        : { otherwise: 'the schedule runs to its end without a violation' },
    );
  } catch (stop) {
    if (stop instanceof Unexplained) return ending({ violation: { kind: 'linearizability', cause: stop, run: run! } });
    if (stop instanceof Stop && stop.kind === 'failed')
      return ending({ violation: { kind: 'gate', span: stop.span!, assert: stop.assert } });
    if (stop instanceof Stop || stop instanceof Unevaluable)
      return ending({ otherwise: `step ${executed.length} of the schedule is not possible` });
    throw stop;
  }
}
