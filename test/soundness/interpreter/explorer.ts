// The other judge: Laminar's front end and explorer. Only this file reaches past the parser.
import { guardBehind } from '../../../src/lower/guards/guard.js';
import { ProgramError } from '../../../src/driver/errors.js';
import { openRunnable } from '../../../src/driver/explore.js';
import { readGlobal } from '../../../src/explore/environment.js';
import { Instance } from '../../../src/explore/instance.js';
import { Machine } from '../../../src/explore/machine.js';
import { forEachChoice, Run, Stop, type Chooser } from '../../../src/explore/run.js';
import type { State } from '../../../src/explore/state.js';
import { Transitions } from '../../../src/explore/transitions.js';
import * as theirs from '../../../src/explore/values.js';
import type { Program } from '../../../src/core/program.js';
import { THREAD, type Type } from '../../../src/core/types.js';
import type { Judge } from './behaviour.js';
import type { Memory } from './memory.js';
import { upTo, type Bounds } from './program.js';
import type { Span } from './syntax.js';
import { Data, SetValue, MAIN, Mapping, NOBODY, opaqueNamed, Seq, Skip, threadNamed, type Value } from './values.js';

/** The program after the front end, or nothing if that refuses it. */
export function elaborated(text: string): Program | undefined {
  try {
    return openRunnable('case.lam', { sources: { 'case.lam': text } });
  } catch (error) {
    if (error instanceof ProgramError) return undefined;
    throw error;
  }
}

/** Draws what is arbitrary or unspecified from the same few values as the interpreter. */
class NarrowRun extends Run {
  override pick(type: Type): theirs.Value {
    return this.draw(type, (options) => this.among(options), []);
  }

  override fixed(name: string, type: Type): theirs.Value {
    if (name.startsWith('%')) return this.draw(type, (options) => options[0], []);
    const value = this.world.get(name) ?? this.pick(type);
    this.world = this.world.with(name, value);
    return value;
  }

  private draw(type: Type, choose: <T>(options: readonly T[]) => T, within: readonly Type[]): theirs.Value {
    const inner = (part: Type) => this.draw(part, choose, [...within, type]);
    switch (type.kind) {
      case 'int':
        return BigInt(choose(upTo(this.instance.bounds.values)));
      case 'map':
        return new theirs.Table(type, theirs.constantBase(inner(type.value)));
      case 'set': {
        const empty = new theirs.Table(type, theirs.constantBase(false));
        return choose([false, true]) ? empty.with(inner(type.element), true) : empty;
      }
      case 'seq':
        return new theirs.Sequence(choose([false, true]) ? [inner(type.element)] : []);
      case 'datatype': {
        if (within.length > 8) throw new Skip('a deeply recursive type');
        const variant = within.includes(type) ? type.constructors[0] : choose(type.constructors);
        return new theirs.Variant(
          variant,
          variant.fields.map((field) => inner(field.type)),
        );
      }
      default:
        return choose(this.instance.domain(type)!);
    }
  }
}

class WatchedMachine extends Machine {
  fail: (span?: Span) => void = () => {};

  override runFrom({ world, rules }: Pick<State, 'world' | 'rules'>, chooser: Chooser) {
    return new NarrowRun(this.instance, chooser, world, false, rules);
  }

  override step(state: State, id: number, run: Run) {
    try {
      return super.step(state, id, run);
    } catch (stop) {
      if (stop instanceof Stop && stop.kind === 'failed')
        this.fail(stop.assert && guardBehind(stop.assert) ? undefined : stop.span);
      throw stop;
    }
  }
}

function converted(value: theirs.Value, type: Type, run: Run): Value {
  if (typeof value === 'number') {
    if (type !== THREAD) return opaqueNamed((type as typeof THREAD).name, value);
    return value === theirs.NOBODY_ID ? NOBODY : value === theirs.MAIN_ID ? MAIN : threadNamed(value - theirs.MAIN_ID);
  }
  if (typeof value !== 'object') return value;
  if (value instanceof theirs.Sequence)
    return new Seq(value.items.map((item) => converted(item, (type as Type & { kind: 'seq' }).element, run)));
  if (value instanceof theirs.Variant) {
    const { name, fields } = value.variant;
    return new Data(name, new Map(fields.map((one, at) => [one.name, converted(value.fields[at], one.type, run)])));
  }
  const all = run.instance.domain(value.keyType);
  const rest = value.base.constant;
  if (!all && rest === undefined) throw new Skip('a map or set given by a rule');
  const keys = all ?? value.indices();
  const key = (one: theirs.Value) => converted(one, value.keyType, run);
  const inverted = !all && rest === true;
  if (type.kind !== 'map')
    return new SetValue(keys.filter((one) => value.at(one, run) !== inverted).map(key), inverted);
  const entries = keys.map((one) => [key(one), converted(value.at(one, run), type.value, run)] as const);
  return new Mapping(entries, all ? undefined : converted(rest!, type.value, run));
}

function skipping<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof theirs.Unevaluable ? new Skip('the explorer cannot evaluate it') : error;
  }
}

/** It shows the globals that are named, and leaves the specifications aside. */
export function explorer(program: Program, bounds: Bounds, names: readonly string[], reduced: boolean): Judge<State> {
  const machine = new WatchedMachine(new Instance(program, bounds), bounds.layer);
  const transitions = new Transitions(machine, { symmetry: reduced, partialOrder: reduced });
  const shown = names.map((name) => program.globals.findIndex((global) => global.name === name));
  const starts: State[] = [];
  forEachChoice((chooser) => {
    try {
      starts.push({ ...skipping(() => machine.initial(chooser, false)), history: undefined });
    } catch (stop) {
      if (!(stop instanceof Stop)) throw stop;
    }
  });
  const known = new Map<string, Memory[]>();
  const memories = (state: State) => {
    const cells = shown.map((slot) => state.globals[slot]);
    const key = `${cells.map((cell) => (cell === undefined || cell === null ? cell : theirs.keyOf(cell)) + ';')}${state.world.key}`;
    if (known.has(key)) return known.get(key)!;
    const all: Memory[] = [];
    forEachChoice((chooser) => {
      const [run, globals] = [machine.runFrom(state, chooser), [...state.globals]];
      const valueAt = (slot: number) =>
        converted(readGlobal(run, globals, program.globals[slot], slot), program.globals[slot].type, run);
      all.push(Object.fromEntries(shown.map((slot, index) => [names[index], skipping(() => valueAt(slot))])));
    });
    known.set(key, all);
    return all;
  };
  const successors = (state: State, fail: (span?: Span) => void) => {
    if (machine.candidates(state).length === 0) return undefined;
    machine.fail = fail;
    const expansion = transitions.expand(state);
    if (expansion.unevaluable) throw new Skip('the explorer cannot evaluate it');
    return expansion.successors.map((successor) => successor.state);
  };
  return { starts, key: (state) => transitions.key(state), memories, successors };
}
