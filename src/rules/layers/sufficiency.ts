// Are there enough yields? And does every loop end that must?
import { mayBlock, MOVER_LETTER, movesTo, type Side } from '../movers/table.js';
import type { Prover } from '../../logic/obligation.js';
import type { Term } from '../../logic/term.js';
import { controlFlowGraph, type Graph } from '../../core/cfg.js';
import type { Loop, Mover, Procedure, Range } from '../../core/program.js';
import type { Detail, Diagnostic, Party } from '../../source/diagnostic.js';
import { encloses, excerpt, lineOf } from '../../source/source.js';
import { simulate, type Move } from './automaton.js';
import type { LayerMovers } from './layer-movers.js';
import { distinctLayers, isTrusted, isYielding, type Layer } from './layer.js';

/** A fault that better mover types for the steps of `path` might remove. */
interface Fault {
  readonly path: readonly Move[];
  /** Each move that is in the way, with the side to which it would have to move. */
  readonly obstacles: readonly (readonly [Move, Side])[];
  readonly diagnostic: Diagnostic;
}

const MOVER_NAME: Readonly<Record<Mover, string>> = {
  right: 'right mover',
  left: 'left mover',
  both: 'both mover',
  atomic: 'non-mover',
};
const MAX_PATH_SHOWN = 12;
const MAX_EXPLAINED = 3;

const mayNotEnd = (loop: Loop): boolean => loop.measures.length === 0 && !isTrusted(loop);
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

class Sufficiency {
  private readonly graph: Graph;

  constructor(
    private readonly procedure: Procedure,
    private readonly layer: Layer,
    private readonly movers: LayerMovers,
  ) {
    this.graph = controlFlowGraph(procedure.body ?? []);
  }

  faults(): Fault[] {
    const { mover } = this.procedure;
    if (mover && mover !== 'atomic') return this.moverProcedureFaults(mover);
    const { refused, repeatingAfter } = simulate(this.graph, (edge) => this.movers.movesOf(edge.stmt));
    const endless = [...repeatingAfter].filter(([loop]) => (loop.plainHead || !isYielding(loop)) && mayNotEnd(loop));
    return [
      ...refused.map((path) => this.missingYield(path)),
      ...endless.map(([loop, path]) => this.unmeasured(loop, path)),
    ];
  }

  private at(word: string): string {
    return this.procedure.ownYields || (this.layer.disappears(this.procedure) && this.layer.number === 1)
      ? word
      : `${word}@${this.layer.number}`;
  }

  private missingYield(path: readonly Move[]): Fault {
    const last = path.at(-1)!;
    const where = `${this.procedure.name} at layer ${this.layer.number}`;
    if (last.impossible) {
      const message = `this \`par\` of ${where} cannot be reduced: ${last.impossible}`;
      const help = 'wrap the arm in a procedure of this layer, which brings its own yields';
      return { path, obstacles: [], diagnostic: { code: 'yield', span: last.span, message, help } };
    }
    const commit = path.find(commits)!;
    const step = last.steps.at(-1);
    const blocks = step && mayBlock(step) && !this.movers.table.hasConflicts(step);
    return {
      path,
      obstacles: [
        [commit, 'right'],
        [last, 'left'],
      ],
      diagnostic: {
        code: 'yield',
        span: last.span,
        message: `a yield is missing in ${where}: ${blocks ? 'this step can block, and leave the fragment half done' : 'another thread can interfere before this step'}`,
        details: [
          pathDetail(
            path,
            'Between two yields, right movers come first, then at most one non-mover, then left movers. This path has:',
          ),
        ],
        help: this.remedy(commit, last),
        yieldAt: inOneStatement(commit, last) || this.procedure.ownYields ? undefined : this.likeLayers(),
      },
    };
  }

  /** This layer, and those above it that are not checked because they equal it. */
  private likeLayers(): Range {
    const { number, whole } = this.layer;
    const next = distinctLayers(whole).find((other) => other > number) ?? Infinity;
    return { low: number, high: Math.min(next - 1, this.procedure.layer) };
  }

  private remedy(commit: Move, last: Move): string {
    const advice = `add \`${this.at('yield')};\` before line ${lineOf(last.span)}`;
    if (isRepeat(commit, last)) return `${advice}, inside the loop`;
    if (inOneStatement(commit, last))
      return 'this statement is two steps. Pass the value through a local, and yield between them';
    if (this.layer.disappears(this.procedure) || last.steps.some((step) => step.action)) return advice;
    const accessor = `a procedure of layer ${this.layer.number} whose action asserts that the lock is held`;
    return `${advice}. If a lock protects the variable, reach it through ${accessor} instead`;
  }

  private unmeasured(loop: Loop, path: readonly Move[]): Fault {
    const { name, mover } = this.procedure;
    const why = mover
      ? `${name} is a ${mover} mover, so it must always finish`
      : 'if it spun for ever, other threads would see a state that the proof never looks at';
    const details = mover ? [] : [pathDetail(path, 'It can repeat, with no yield, after these steps:')];
    const help = loop.plainHead
      ? `${mover ? '' : 'yield before its head is reached, or '}have it trusted: \`invariant {:terminates} {:layer ${this.layer.number}} true;\``
      : `add \`${this.at('decreases')} e;\` to the loop${mover ? '' : `, or a \`${this.at('yield')};\` to its body`}`;
    const message = `this loop of ${name} must be proved to end at layer ${this.layer.number}: ${why}`;
    return { path, obstacles: [], diagnostic: { code: 'termination', span: loop.span, message, details, help } };
  }

  private moverProcedureFaults(declared: Mover): Fault[] {
    const { name } = this.procedure;
    const edges = this.graph.edges.flat();
    const wrong = edges
      .flatMap((edge) => this.movers.movesOf(edge.stmt))
      .flatMap((move): Fault[] => {
        const lacking = (['right', 'left'] as const).filter(
          (side) => movesTo(declared, side) && !movesTo(move.letter as Mover, side),
        );
        if (lacking.length === 0) return [];
        const message = `${name} is declared a ${declared} mover, but this step ${lacking.includes('left') && move.steps.some(mayBlock) ? 'can block' : `is a ${MOVER_NAME[move.letter as Mover]}`} at layer ${this.layer.number}`;
        const parties = [{ span: this.procedure.span, label: 'declared here' }];
        const help = 'every step of a mover procedure has the mover type of the whole';
        return [
          {
            path: [move],
            obstacles: lacking.map((side) => [move, side]),
            diagnostic: { code: 'mover', span: move.span, message, parties, help },
          },
        ];
      });
    const loops = new Set(movesTo(declared, 'left') ? edges.flatMap((edge) => edge.repeats ?? []) : []);
    return [...wrong, ...[...loops].filter(mayNotEnd).map((loop) => this.unmeasured(loop, []))];
  }
}

/** Adds why each inferred step of the fault is not the mover that it would have to be. */
async function withReasons({ obstacles, diagnostic }: Fault, movers: LayerMovers, prover: Prover): Promise<Diagnostic> {
  const parties: Party[] = [...(diagnostic.parties ?? [])];
  const details: Detail[] = [...(diagnostic.details ?? [])];
  // If the two steps do not commute with each other, that is the reason for both.
  let explained: Term | undefined;
  for (const [{ steps }, side] of obstacles) {
    const step = steps.find((candidate) => !candidate.action?.mover && !movesTo(movers.typeOf(candidate), side));
    const obligations = step ? movers.table.obligations(step, side).slice(0, 50) : [];
    const failing = obligations[(await prover.prove(obligations)).findIndex(({ status }) => status === 'failed')];
    if (!failing || failing.goal === explained) continue;
    explained = failing.goal;
    const reason = await prover.diagnose(failing, { status: 'failed' });
    parties.push(
      ...(reason.parties ?? []).filter(({ span }) => ![diagnostic, ...parties].some((known) => known.span === span)),
    );
    details.push({ heading: `${reason.message}.` }, ...(reason.details ?? []));
  }
  return { ...diagnostic, parties, details };
}

/** Mover types are inferred only for the steps that stand on a path at fault. */
export async function checkSufficiency(layer: Layer, movers: LayerMovers, prover: Prover): Promise<Diagnostic[]> {
  const checkOne = async (procedure: Procedure): Promise<Fault[]> => {
    const sufficiency = new Sufficiency(procedure, layer, movers);
    for (;;) {
      const faults = sufficiency.faults();
      const open = faults
        .flatMap(({ path }) => path.flatMap((move) => move.steps))
        .filter((step) => !movers.isSettled(step));
      if (open.length === 0) return faults;
      await movers.infer(open, prover);
    }
  };
  const faults = (await Promise.all(layer.program.procedures.map(checkOne))).flat();
  return Promise.all(
    faults.map((fault, index) => {
      const doubt = fault.path.flatMap((move) => move.steps.flatMap((step) => movers.doubtAbout(step) ?? []))[0];
      if (doubt === undefined) return index < MAX_EXPLAINED ? withReasons(fault, movers, prover) : fault.diagnostic;
      const details = [
        ...(fault.diagnostic.details ?? []),
        { heading: `A mover type on this path is undecided: ${doubt}.` },
      ];
      return { ...fault.diagnostic, message: `undecided: ${fault.diagnostic.message}`, details, undecided: true };
    }),
  );
}
