// Opens and replays proof scripts.
import { structuredPatch } from 'diff';
import { joinLines } from '../core/print/statement.js';
import { wordUnfit } from '../explain/objections.js';
import { claimOf, type Reason } from '../explain/obligations.js';
import type { Elaborated } from '../front/lam/elaborate/elaborate.js';
import { readSource, resolveImport } from '../front/lam/syntax/load.js';
import type { Tactic } from '../front/lam/syntax/script-ast.js';
import { parseScript } from '../front/lam/syntax/script-parser.js';
import type { Obligation, Outcome, Prover, Sampler } from '../logic/obligation.js';
import type { StepReport } from '../report/report.js';
import { unfitForScripts, type Contents } from '../rules/scripts/index.js';
import { Diagnostics, type Diagnostic } from '../source/diagnostic.js';
import { lineOf, type SourceFile, type Span } from '../source/source.js';
import type { Applied } from '../tactics/apply.js';
import type { Proof } from '../tactics/proof.js';
import { obstaclesOf, openProof, replay } from '../tactics/replay.js';
import { viewOf } from '../tactics/view.js';
import { ProgramError } from './errors.js';
import { openProgram, type Opened, type ReadOptions } from './open.js';

export interface Script {
  readonly file: SourceFile;
  /** The `program` line, and the path that it names. */
  readonly header: Span;
  readonly programPath: string;
  readonly tactics: readonly Tactic[];
}

export function openScript(path: string, { sources }: ReadOptions, namedAt?: Span): Script {
  const diagnostics = new Diagnostics();
  const file = readSource(path, diagnostics, sources, namedAt);
  const [header, ...tactics] = file ? parseScript(file, diagnostics) : [];
  if (!file || diagnostics.any) throw new ProgramError(diagnostics.all);
  if (header?.kind === 'program')
    return { file, header: header.span, programPath: resolveImport(path, header.path), tactics };
  const message = header ? 'a script starts by naming its program' : `${path} is empty: it names no program`;
  throw new ProgramError([
    { code: 'syntax', span: header?.span ?? file.span(0), message, help: 'write `program "FILE.lam";`' },
  ]);
}

export function openProgramForScript(path: string, options: ReadOptions, namedAt?: Span): Elaborated & Opened {
  const program = openProgram(path, { ...options, purpose: 'script' }, namedAt);
  const unfit = unfitForScripts(program.program);
  if (unfit.length > 0) throw new ProgramError(unfit.map(wordUnfit));
  return program;
}

export function programText({ state }: Proof): string {
  return `${joinLines(viewOf(state.contents))}\n`;
}

/** The lines that differ, each after `-` or `+`, with a line of context. */
export function changeBetween(before: Proof, after: Proof): string[] {
  const { hunks } = structuredPatch('', '', programText(before), programText(after), '', '', { context: 1 });
  return hunks.flatMap(({ lines }, index) => (index > 0 ? [' ...', ...lines] : lines));
}

/** The numbers, from 0, of the lines of the new program that the old one lacks. */
export function linesAdded(before: Proof, after: Proof): Set<number> {
  const { hunks } = structuredPatch('', '', programText(before), programText(after), '', '', { context: 0 });
  return new Set(
    hunks.flatMap(({ newStart, newLines }) => Array.from({ length: newLines }, (_, index) => newStart - 1 + index)),
  );
}

/** A prover that also keeps the claims that were demanded and proved. */
class Recorder implements Prover {
  private readonly proved: Obligation[] = [];

  constructor(private readonly inner: Prover) {}

  async prove(obligations: readonly Obligation[]): Promise<Outcome[]> {
    const outcomes = await this.inner.prove(obligations);
    if (outcomes.every(({ status }) => status === 'proved'))
      for (const obligation of obligations) this.proved.push(obligation);
    return outcomes;
  }

  proveAll(obligations: readonly Obligation[]): Promise<Outcome> {
    return this.inner.proveAll(obligations);
  }

  get sampler(): Sampler {
    return this.inner.sampler;
  }

  take(): string[] {
    // The pairs behind one mover type make one line.
    const summary = (obligation: Obligation): string => {
      const reason = obligation.reason as Reason;
      return reason.kind === 'mover' && reason.partner
        ? `${reason.step.name} moves ${reason.side} of every action`
        : claimOf(obligation);
    };
    return [...new Set(this.proved.splice(0).map(summary))];
  }
}

export interface Replayed {
  readonly proof: Proof;
  readonly diagnostics: readonly Diagnostic[];
  readonly steps: readonly StepReport[];
  /** The first, and the one after each step. */
  readonly states: readonly Contents[];
}

export async function replayScript(
  { tactics, header }: Script,
  program: Elaborated,
  prover: Prover,
  withSteps: boolean,
): Promise<Replayed> {
  const recorder = new Recorder(prover);
  const { proof, vacuous } = await openProof(program, withSteps ? recorder : prover);
  if (vacuous.length > 0) return { proof, diagnostics: vacuous, steps: [], states: [] };
  recorder.take();
  const steps: StepReport[] = [];
  const record = async (
    { span, kind }: Tactic,
    before: Proof,
    { proof: after, expansion = [], unpaid = [] }: Applied,
  ): Promise<void> => {
    const obligations = recorder.take();
    const stuck = kind === 'reduce' ? (await obstaclesOf(after, true)).map(({ text }) => text) : unpaid;
    const tactic = span.file.text.slice(span.start, span.end);
    steps.push({
      line: lineOf(span),
      tactic,
      obligations,
      expansion,
      change: changeBetween(before, after),
      stuck,
      program: programText(after),
    });
  };
  const states = [proof.state.contents];
  const onStep: typeof record = async (tactic, before, after) => {
    states.push(after.proof.state.contents);
    if (withSteps) await record(tactic, before, after);
  };
  return {
    ...(await replay(proof, tactics, tactics.at(-1)?.span ?? header, onStep)),
    steps,
    states: [...new Set(states)],
  };
}
