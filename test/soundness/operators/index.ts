// The SMT encoding of each operator, and the solver behind it, against the explorer's evaluator.
import { openProgram, proverFor, theoryOf } from '../../../src/driver/open.js';
import { Layout } from '../../../src/explore/environment.js';
import { compile } from '../../../src/explore/expressions.js';
import { Instance } from '../../../src/explore/instance.js';
import { Run, Stop, World } from '../../../src/explore/run.js';
import { MAIN_ID, Sequence, Table, Unevaluable, Variant, type Value } from '../../../src/explore/values.js';
import { FALSE } from '../../../src/logic/term.js';
import { refute } from '../../../src/refute/refute.js';
import { arbitrary, translate } from '../../../src/logic/translate.js';
import type { SolverPool } from '../../../src/solver/pool.js';
import { Dice } from '../dice.js';
import { Tally } from '../tally.js';
import { DATATYPES, Expressions, FIELDS, spell, WORDS, type Shape } from './expressions.js';

const BUDGET = 60_000;
const FIRST_WITH_WORDS = 200;

function read(text: string) {
  const { program } = openProgram('case.lam', { sources: { 'case.lam': text } });
  return { program, bodyOf: (name: string) => program.functions.find((func) => func.name === name)!.body! };
}

/** The value as source. A thread other than `self` and `nobody` has no name, and stands for all the others. */
function written(value: Value, shape: Shape, e: Expressions, run: Run): string {
  const part = (inner: Value, innerShape: Shape) => written(inner, innerShape, e, run);
  if (value instanceof Sequence) return e.cast(shape, `[${value.items.map((item) => part(item, shape[1]))}]`);
  if (value instanceof Variant) {
    const { name } = value.variant;
    return name + (FIELDS[name] ? `(${value.fields.map((field, index) => part(field, FIELDS[name][index]))})` : '');
  }
  if (value instanceof Table) {
    const all = run.instance.domain(value.keyType);
    const rest = all ? value.at(all.at(-1)!, run) : value.base.constant;
    if (rest === undefined) throw new Unevaluable();
    const keys = shape[1] === 'Thread' ? [0, MAIN_ID] : (all ?? value.indices());
    const entries = keys.map((key) =>
      shape[0] === 'set'
        ? ` ${value.at(key, run) ? '+' : '-'} {${part(key, shape[1])}}`
        : `[${part(key, shape[1])} := ${part(value.at(key, run), shape[2]!)}]`,
    );
    return `((${shape[0]} k: ${spell(shape[1])} :: ${part(rest, shape[2] ?? 'bool')})${entries.join('')})`;
  }
  if (typeof value !== 'number') return `${WORDS.find((word) => word === shape) ?? ''}(${value})`;
  const name = (shape === 'T' ? e.opaque : ['nobody', 'self'])[value];
  if (!name) throw new Unevaluable();
  return name;
}

export class Operators extends Tally {
  /** The operators of the cases that were compared. */
  readonly covered = new Set<string>();

  constructor() {
    super('operators', ['cases', 'not evaluated', 'compared', 'value proved', 'value found']);
  }

  /**
   * The solver must allow the value that the evaluator found, whichever unknowns are left open. With none left open and
   * nothing unspecified, it must allow no other.
   */
  async add(seed: number, index: number, pool: SolverPool, withWords = index >= FIRST_WITH_WORDS && index % 3 === 0) {
    const d = new Dice(seed, index);
    const e = new Expressions(
      d,
      d.pick(['t0'], ['t0', 't1'], ['t0', 't1']),
      withWords ? d.several(1, 2, () => d.pick(...WORDS)) : [],
    );
    // A solver goes wrong where the operators of one theory meet, so half of the cases stay within one.
    const shape = e.shape();
    const expression =
      index % 2 === 1 && typeof shape !== 'string'
        ? e.chain(shape, d.pick(2, 3))
        : e.expression(shape, d.pick(1, 2, 2, 3));
    const source = (...functions: string[]) =>
      [
        `type T; const ${e.opaque.join(', ')}: T; ${DATATYPES}`,
        ...e.unknowns.map(({ name, shape }) => `var ${name}: ${spell(shape)};`),
        ...[...e.casts].map(([type, name]) => `function ${name}(x: ${type}): ${type} { x }`),
        ...functions,
      ].join('\n');
    const given = e.unknowns.map(({ name, value }) => `let ${name} = ${value} :: `).join('');
    const program = source(`function Value(): ${spell(shape)} { ${given}${expression} }`);
    const subject = { name: `operator case ${index} of seed ${seed}`, shape: spell(shape), program };
    await this.attempt(subject, async () => {
      const evaluated = this.evaluate(program, shape, e, d);
      if (!evaluated) return this.count('not evaluated');
      const [first, second] = e.opaque;
      const types = `self != nobody && (forall x: T :: x == ${first} || x == ${second ?? first})${second ? ' && t0 != t1' : ''}`;
      const pins = e.unknowns.map(({ name, value }) => `${name} == ${value}`);
      const some = d.chance(0.3) ? pins : pins.filter(() => d.chance(0.4));
      const formula = (known: string[], relation: string) =>
        [
          /\b(T|t0|t1|B)\b/.test(`${expression} ${pins} ${[...e.casts.keys()]} ${spell(shape)}`)
            ? types
            : 'self != nobody',
          ...known,
          `${expression} ${relation} ${evaluated.text}`,
        ].join(' && ');
      const text = source(
        // A quantifier brings in the lemmas about counters.
        `function Mark(n: int): bool;`,
        `function Allowed(): bool { ${formula(withWords && index % 2 === 0 ? [...some, '(forall n: int :: Mark(n))'] : some, '==')} }`,
        `function Other(): bool { ${formula(pins, '!=')} }`,
      );
      const { program: asked, bodyOf } = read(text);
      const theory = theoryOf(asked);
      let partial = false;
      const ask = async (name: string, strategy: 'matching' | 'search', bits = false) => {
        const { script } = theory.script(translate(bodyOf(name), arbitrary()), true, false, bits);
        partial ||= script.symbols.words.partial;
        const query = { script: String(script), scope: theory, strategy: script.within(strategy), isolated: false };
        return (await pool.ask({ ...query, budget: BUDGET }, name)).result;
      };
      this.count('compared');
      e.used.forEach((name) => this.covered.add(name));
      for (const strategy of ['matching', 'search'] as const) {
        const answer = await ask('Allowed', strategy);
        if (answer === 'unsat') return this.disagree({ ...subject, program: text }, `${strategy} refutes Allowed`);
      }
      if (withWords && (await ask('Allowed', 'matching', true)) === 'unsat')
        return this.disagree({ ...subject, program: text }, 'bit-vectors refute Allowed');
      if (!evaluated.exact) return;
      // The evaluator of counterexamples is a third judge.
      const { sampler } = proverFor(asked, pool);
      const hasModel = async (name: string) => {
        const hypothesis = translate(bodyOf(name), arbitrary());
        const claim = { reason: name, span: asked.span, owner: name, hypothesis, goal: FALSE };
        return (await refute(claim, sampler, name, 'glance')).counterexample !== undefined;
      };
      if (await hasModel('Other')) return this.disagree({ ...subject, program: text }, 'Other has a counterexample');
      if (index % 4 < 2 && (await hasModel('Allowed'))) this.count('value found');
      let other = await ask('Other', 'matching');
      // Integers leave some operators on words open, and do not count a word's values.
      if (withWords && other !== 'unsat' && (other !== 'sat' || partial || /\b(set|map)\b/.test(text)))
        other = await ask('Other', 'matching', true);
      if (other === 'unsat') this.count('value proved');
      // `size` is only followed through single members, so the solver may give it other values.
      if (other === 'sat' && !e.used.has('size')) this.disagree({ ...subject, program: text }, 'Other has a model');
    });
  }

  private evaluate(text: string, shape: Shape, e: Expressions, d: Dice) {
    const { program, bodyOf } = read(text);
    // No further values: `T` has its constants alone.
    const instance = new Instance(program, { threads: 2, ops: 1, values: 0 });
    const run = new Run(instance, { choose: (count) => d.below(count) }, World.EMPTY, false);
    run.proposals = [0n, 5n];
    try {
      const value = compile(bodyOf('Value'), new Layout(instance))({ run, globals: [], locals: [], self: MAIN_ID });
      return {
        text: written(value, shape, e, run),
        exact: run.world === World.EMPTY && !/\?|%/.test(String(value['key'])),
      };
    } catch (error) {
      if (error instanceof Unevaluable || error instanceof Stop) return undefined;
      throw error;
    }
  }
}
