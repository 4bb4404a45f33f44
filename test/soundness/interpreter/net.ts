// The front end and the explorer against an interpreter of the syntax tree, which shares only the parser with them.
import type { Case } from '../cases.js';
import { Tally } from '../tally.js';
import { behaviourOf, TOO_MANY_STATES, type Behaviour } from './behaviour.js';
import { elaborated, explorer } from './explorer.js';
import { interpreter } from './interpret.js';
import { layerOf, Program, upTo, type Bounds } from './program.js';
import { parse, type Decl } from './syntax.js';
import { Skip } from './values.js';

/** The plain explorer has a state after each local statement too. */
const EXPLORER_STATES = 12;

/** Permissions only limit what clients pass. Without the marks, both judges try every argument. */
const withoutPermissions = (text: string) => text.replace(/\blinear(_in|_out)?\b(\(\w+\))?(?= +\w)/g, '');

/** The instances to try, from the largest. */
function sizesFor(text: string) {
  const sizes = /\b(par|async)\b/.test(text)
    ? [
        [4, 1],
        [3, 1],
        [2, 1],
      ]
    : [
        [2, 2],
        [2, 1],
        [1, 1],
      ];
  return sizes.map(([threads, ops]) => ({ threads, ops, values: 2 }));
}

function difference(what: string, expected: ReadonlySet<string>, found: ReadonlySet<string>) {
  const only = (judge: string, own: ReadonlySet<string>, other: ReadonlySet<string>) =>
    [...own]
      .filter((one) => !other.has(one))
      .slice(0, 2)
      .map((one) => `only ${judge} ${what} ${one}`);
  return [...only('the interpreter', expected, found), ...only('the explorer', found, expected)];
}

function plainDifferences(expected: Behaviour, found: Behaviour) {
  return [
    ...difference('fails at', expected.failures, found.failures),
    ...difference('reaches', expected.reachable, found.reachable),
    ...difference('ends with', expected.final, found.final),
  ];
}

/** The reductions keep whether something fails, and how runs end up to the names of threads. */
function reducedDifferences(expected: Behaviour, found: Behaviour) {
  const fails = expected.failures.size > 0 !== found.failures.size > 0;
  return [
    ...(fails ? difference('fails at', expected.failures, found.failures) : []),
    ...difference('ends with', expected.blurred, found.blurred),
  ].map((line) => `with reductions, ${line}`);
}

export class FrontEnd extends Tally {
  constructor(
    title: string,
    private readonly maxStates = 1000,
  ) {
    super(title, ['cases', 'invalid', 'compared', 'of them with a failure', 'valuations', 'skipped']);
  }

  /** At each layer, both judges find the same failures and the same values of the globals. */
  add(subject: Case) {
    return this.attempt(subject, async () => {
      const text = withoutPermissions(subject.explored ?? subject.program);
      const [declarations, theirs] = [parse(withoutPermissions(subject.longhand ?? text)), elaborated(text)];
      if (!declarations || !theirs) return this.count('invalid');
      const top = Math.max(1, ...declarations.map((one) => (one.kind === 'proc' ? layerOf(one) : 1)));
      try {
        if (text.includes('write_guarded_by')) throw new Skip('a guard of writes');
        if (declarations.some(({ kind }) => kind === 'record')) throw new Skip('records');
        // The interpreter has no types, and a literal's width is its context's. The operator net covers words.
        if (/\b[iu](8|16|32|64)\b/.test(text)) throw new Skip('machine integers');
        const agreed: Behaviour[] = [];
        for (const layer of upTo(top).map((index) => index + 1)) {
          const { bounds, expected, differences } = this.largest(text, (size) =>
            this.compare(declarations, theirs, { ...size, layer }),
          );
          const instance = `--threads ${bounds.threads} --ops ${bounds.ops} --layer ${layer}`;
          if (differences.length > 0)
            return this.disagree(
              { name: subject.name, shape: subject.shape, program: text },
              [instance, ...differences].join('\n  '),
            );
          agreed.push(expected);
        }
        this.count('compared');
        if (agreed.some(({ failures }) => failures.size > 0)) this.count('of them with a failure');
        for (const { reachable } of agreed) this.counts.valuations += reachable.size;
      } catch (error) {
        if (!(error instanceof Skip)) throw error;
        this.count('skipped');
        this.count(`skipped for ${error.message}`);
      }
    });
  }

  /** The result for the largest instance that has few enough states. */
  private largest<Result>(text: string, work: (size: Omit<Bounds, 'layer'>) => Result): Result {
    for (const size of sizesFor(text)) {
      try {
        return work(size);
      } catch (error) {
        if (!(error instanceof Skip && error.message === TOO_MANY_STATES)) throw error;
      }
    }
    throw new Skip(TOO_MANY_STATES);
  }

  private compare(declarations: readonly Decl[], theirs: Parameters<typeof explorer>[0], bounds: Bounds) {
    const program = new Program(declarations, bounds);
    const expected = behaviourOf(interpreter(program), this.maxStates);
    const names = program.realGlobals;
    const explored = (reduced: boolean) =>
      behaviourOf(explorer(theirs, bounds, names, reduced), EXPLORER_STATES * this.maxStates);
    const differences = plainDifferences(expected, explored(false));
    if (differences.length === 0 && expected.states === 0) throw new Skip('want of an initial state');
    // The reductions move the point at which a run meets a large value.
    if (differences.length === 0 && !expected.cut) differences.push(...reducedDifferences(expected, explored(true)));
    return { bounds, expected, differences };
  }
}
