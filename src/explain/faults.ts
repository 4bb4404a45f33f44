// Words the faults of a layer: missing yields, loops that may not end, and mover procedures that break their word.
import type { Mover, Procedure, Range } from '../core/program.js';
import { memoize } from '../core/types.js';
import type { Phrases } from '../front/phrases.js';
import type { Step } from '../logic/action.js';
import type { Prover, Result } from '../logic/obligation.js';
import type { Term } from '../logic/term.js';
import type { Move } from '../rules/layers/automaton.js';
import type { Fault } from '../rules/layers/faults.js';
import type { LayerMovers } from '../rules/layers/layer-movers.js';
import { distinctLayers } from '../rules/layers/layer.js';
import type { Findings, Setting } from '../rules/layers/prove.js';
import { mayBlock } from '../rules/movers/table.js';
import { movesTo, type Side } from '../rules/movers/types.js';
import type { Detail, Diagnostic, Party } from '../source/diagnostic.js';
import { encloses, excerpt, lineOf } from '../source/source.js';
import { MOVER_LETTER, MOVER_NAME } from './movers.js';
import { counterexampleOf, diagnose, type Reason } from './obligations.js';

const MAX_PATH_SHOWN = 12;
const MAX_EXPLAINED = 3;
const MAX_DOUBTS = 4;

const commits = ({ letter }: Move): boolean => letter === 'left' || letter === 'atomic';
const isRepeat = (first: Move, last: Move): boolean => first.steps[0] === last.steps[0] && first.span === last.span;

function inOneStatement(first: Move, last: Move): boolean {
  return !isRepeat(first, last) && encloses(last.span, first.span);
}

function pathDetail(path: readonly Move[], heading: string): Detail {
  const row = ({ letter, span, title }: Move): string[] => [
    MOVER_LETTER[letter as Mover],
    `line ${lineOf(span)}`,
    title ?? excerpt(span, 50),
    MOVER_NAME[letter as Mover],
  ];
  const shown =
    path.length <= MAX_PATH_SHOWN
      ? path
      : path.filter((move, index) => move === path.find(commits) || index >= path.length - 3);
  return {
    heading: shown === path ? heading : heading.replace(/:$/, `, less ${path.length - shown.length} steps:`),
    rows: shown.map(row),
  };
}

/** Each move that is in the way, with the side to which it would have to move. */
function obstaclesOf(fault: Fault): (readonly [Move, Side])[] {
  if (fault.kind === 'wrong mover') return fault.lacking.map((side) => [fault.path[0], side]);
  if (fault.kind === 'endless loop' && fault.path.some(commits)) return [[fault.path.find(commits)!, 'right']];
  if (fault.kind !== 'missing yield' || fault.path.at(-1)!.impossible) return [];
  return [
    [fault.path.find(commits)!, 'right'],
    [fault.path.at(-1)!, 'left'],
  ];
}

class FaultWriter {
  constructor(
    private readonly procedure: Procedure,
    private readonly setting: Pick<Setting, 'layer' | 'movers'>,
    private readonly phrases: Phrases,
  ) {}

  word(fault: Fault): Diagnostic {
    const { name, mover, span: head } = this.procedure;
    const { number } = this.setting.layer;
    const { span } = fault;
    const declared = [{ span: head, label: 'declared here' }];
    switch (fault.kind) {
      case 'missing yield':
        return this.missingYield(fault.path);
      case 'endless loop': {
        const why = mover
          ? `${name} is a ${mover} mover, so it must always finish`
          : 'if it spun for ever, other threads would see a state that the proof never looks at';
        const details = mover ? [] : [pathDetail(fault.path, 'It can repeat, with no yield, after these steps:')];
        const message = `this loop of ${name} must be proved to end at layer ${number}: ${why}`;
        return { code: 'termination', span, message, details, help: this.phrases.endLoop(number, !mover, this.at) };
      }
      case 'wrong mover': {
        const [{ steps, letter }] = fault.path;
        const what =
          fault.lacking.includes('left') && steps.some(mayBlock) ? 'can block' : `is a ${MOVER_NAME[letter as Mover]}`;
        const message = `${name} is declared a ${mover} mover, but this step ${what} at layer ${number}`;
        return {
          code: 'mover',
          span,
          message,
          parties: declared,
          help: 'every step of a mover procedure has the mover type of the whole',
        };
      }
      case 'unlisted write': {
        const message = `${name} writes \`${fault.global.name}\`, which its \`modifies\` does not list`;
        return { code: 'mover', span, message, parties: declared, help: `add \`modifies ${fault.global.name};\`` };
      }
      case 'endless recursion': {
        const message = `the recursion of ${name} must be proved to end: a ${mover} mover must always finish`;
        return {
          code: 'termination',
          span,
          message,
          parties: [{ span: fault.call.span, label: 'the recursive call' }],
          help: this.phrases.endRecursion,
        };
      }
      case 'late gate': {
        const { callee } = fault.arm;
        const message = `the gate of ${callee.name} depends on \`${fault.global.name}\`, so at layer ${number} it can fail while an earlier arm is running`;
        const help =
          'if it is a left mover, put it before the procedure arms; otherwise wrap it in a procedure of this layer';
        return { code: 'gate', span, message, parties: [{ span: callee.span, label: 'its gate' }], help };
      }
    }
  }

  private readonly at = (word: 'yield' | 'decreases'): string => {
    const { layer } = this.setting;
    return layer.disappears(this.procedure) && layer.number === 1 ? word : this.phrases.atLayer(word, layer.number);
  };

  private missingYield(path: readonly Move[]): Diagnostic {
    const { layer, movers } = this.setting;
    const last = path.at(-1)!;
    const { span, impossible } = last;
    const where = `${this.procedure.name} at layer ${layer.number}`;
    if (impossible) {
      const why =
        impossible === 'mixed arms'
          ? 'its arms must all be right movers, all be left movers, or all but one be both movers'
          : `an arm ${impossible.side === 'left' ? 'before' : 'after'} a procedure arm must be a ${impossible.side} mover, and ${impossible.arm.callee.name} is not`;
      const help = 'wrap the arm in a procedure of this layer, which brings its own yields';
      return { code: 'yield', span, message: `this \`par\` of ${where} cannot be reduced: ${why}`, help };
    }
    const commit = path.find(commits)!;
    const step = last.steps.at(-1);
    const blocks = step && mayBlock(step) && !movers.table.hasConflicts(step);
    return {
      code: 'yield',
      span,
      message: `a yield is missing in ${where}: ${blocks ? 'this step can block, and leave the fragment half done' : 'another thread can interfere before this step'}`,
      details: [
        pathDetail(
          path,
          'Between two yields, right movers come first, then at most one non-mover, then left movers. This path has:',
        ),
      ],
      help: this.remedy(commit, last),
      yieldAt: inOneStatement(commit, last) || !this.phrases.offersYields ? undefined : this.likeLayers(),
    };
  }

  /** This layer, and those above it that are not checked because they equal it. */
  private likeLayers(): Range {
    const { number, whole } = this.setting.layer;
    const next = distinctLayers(whole).find((other) => other > number) ?? Infinity;
    return { low: number, high: Math.min(next - 1, this.procedure.layer) };
  }

  private remedy(commit: Move, last: Move): string {
    const advice = `add \`${this.at('yield')};\` before line ${lineOf(last.span)}`;
    if (isRepeat(commit, last)) return `${advice}, inside the loop`;
    if (inOneStatement(commit, last))
      return 'this statement is two steps. Pass the value through a local, and yield between them';
    if (this.setting.layer.disappears(this.procedure) || last.steps.some((step) => step.action)) return advice;
    const accessor = `a procedure of layer ${this.setting.layer.number} whose action asserts that the lock is held`;
    return `${advice}. If a lock protects the variable, reach it through ${accessor} instead`;
  }
}

/** Why the step is no mover to that side: a condition with a counterexample, or else one that is not proved. */
async function obstacleTo(
  step: Step,
  side: Side,
  movers: LayerMovers,
  prover: Prover,
): Promise<Result<Reason> | undefined> {
  const open: Result<Reason>[] = [];
  for (const obligation of movers.table.obligations(step, side)) {
    const outcome = await prover.proveAll([obligation]);
    if (outcome.status === 'proved') continue;
    if ((await counterexampleOf(obligation, prover, 'glance')).counterexample) return { obligation, outcome };
    if (open.push({ obligation, outcome }) === MAX_DOUBTS) break;
  }
  return open[0];
}

/** The fault stands only if each inferred step in its way has a counterexample. With `shown`, those are added. */
async function withReasons(
  fault: Fault,
  diagnostic: Diagnostic,
  shown: boolean,
  reasonFor: (move: Move, side: Side) => Promise<{ goal: Term; reason: Diagnostic } | undefined>,
): Promise<Diagnostic> {
  const found = (await Promise.all(obstaclesOf(fault).map(([move, side]) => reasonFor(move, side)))).flatMap(
    (one) => one ?? [],
  );
  const doubt = found.find(({ reason }) => reason.undecided);
  // If the two steps do not commute with each other, that is the reason for both.
  const reasons = doubt ? [doubt] : shown ? found.filter(({ goal }, index) => goal !== found[index - 1]?.goal) : [];
  const parties: Party[] = [...(diagnostic.parties ?? [])];
  const details: Detail[] = [...(diagnostic.details ?? [])];
  for (const { reason } of reasons) {
    parties.push(
      ...(reason.parties ?? []).filter(({ span }) => ![diagnostic, ...parties].some((known) => known.span === span)),
    );
    details.push({ heading: `${reason.message}.` }, ...(reason.details ?? []));
  }
  return {
    ...diagnostic,
    parties,
    details,
    ...(doubt && { message: `undecided: ${diagnostic.message}`, undecided: true }),
  };
}

/** One diagnostic for each fault. The first few that a mover type could remove say why it does not. */
export function diagnoseFaults(
  setting: Findings['layers'][number],
  prover: Prover,
  phrases: Phrases,
): Promise<Diagnostic[]> {
  const { faults, movers } = setting;
  const explained = faults
    .filter(({ kind }) => kind === 'missing yield' || kind === 'wrong mover')
    .slice(0, MAX_EXPLAINED);
  const reasons = (side: Side): ((step: Step) => Promise<{ goal: Term; reason: Diagnostic } | undefined>) =>
    memoize(async (step: Step) => {
      const obstacle = await obstacleTo(step, side, movers, prover);
      return obstacle && { goal: obstacle.obligation.goal, reason: await diagnose(obstacle, prover) };
    });
  const bySide = { right: reasons('right'), left: reasons('left') };
  return Promise.all(
    faults.map((fault) =>
      withReasons(
        fault,
        new FaultWriter(fault.procedure, setting, phrases).word(fault),
        explained.includes(fault),
        async ({ steps }, side) => {
          const step = steps.find((candidate) => !candidate.action?.mover && !movesTo(movers.typeOf(candidate), side));
          return step && bySide[side](step);
        },
      ),
    ),
  );
}
