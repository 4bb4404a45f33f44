// A layered proof, obligation by obligation.
import { statesLinearizability } from '../core/linearizable.js';
import { lastLayer, topLayer } from '../core/program.js';
import { outerStatements } from '../core/walk.js';
import { asUsageError, ProgramError } from '../driver/errors.js';
import type { CheckOptions } from '../driver/file.js';
import { verify } from '../driver/layers.js';
import { extensionOf, openProgram, proverFor, type ReadOptions } from '../driver/open.js';
import { faultsOfModules } from '../driver/prove.js';
import { scriptsFor } from '../editor/verifier.js';
import { assumptionsOf } from '../explain/assumptions.js';
import { triage } from '../explain/causes.js';
import { claimOf, diagnose } from '../explain/obligations.js';
import { surfaceOf } from '../lower/surface.js';
import { findingOf, placeOf, type Finding, type Place } from '../report/finding.js';
import { fileOf } from '../report/library.js';
import { modelOf, type Model } from '../report/model.js';
import { verdictOf, type Verdict } from '../report/report.js';
import { unfitForScripts } from '../rules/scripts/index.js';
import { SolverPool } from '../solver/pool.js';
import type { Diagnostic } from '../source/diagnostic.js';

export interface ObligationStatus {
  readonly layer?: number;
  /** The procedure or action that it is about. */
  readonly owner: string;
  readonly claim: string;
  readonly status: 'proved' | 'failed' | 'unknown';
  readonly place: Place;
  /** The counterexample, unless it is proved. It is worked out on demand, so the inspector must still be open. */
  explain?(): Promise<Finding>;
}

export interface Inspection {
  readonly verdict: Verdict;
  readonly linearizable: boolean;
  /** Absent if the input is invalid. */
  readonly model?: Model;
  readonly assumptions: readonly string[];
  readonly diagnostics: readonly Finding[];
  readonly obligations: readonly ObligationStatus[];
  /** The number of checker programs, and of concurrent programs. Both are 0 if the input is invalid. */
  readonly checkers: number;
  readonly programs: number;
  /** The file and its imports. */
  readonly files: readonly string[];
}

/** Whether the file is a program that carries its own proof, and not one that waits for a script. */
export function isAnnotated(path: string, options: ReadOptions = {}): boolean {
  if (extensionOf(path) === '.proof') return false;
  const { program } = openProgram(path, { ...options, purpose: 'run' });
  const statements = program.procedures.flatMap(({ body }) => outerStatements(body ?? []));
  const yields = statements.some(({ kind }) => kind === 'yield');
  if (yields || program.invariants.length > 0 || topLayer(program) > 1 || unfitForScripts(program).length > 0)
    return true;
  // Transactions bring their own yields, so loop invariants can be the whole proof.
  return (
    surfaceOf(program).isolations.length > 0 &&
    statements.some((stmt) => stmt.kind === 'while' && stmt.invariants.length > 0) &&
    scriptsFor({ path, sources: options.sources ?? {} }).length === 0
  );
}

/** Whether invariants are all that makes the program look annotated, so that it may be meant for a script. */
export function mayWantScript(path: string, options: ReadOptions = {}): boolean {
  const { program } = openProgram(path, { ...options, purpose: 'run' });
  const yields = program.procedures.some(({ body = [] }) => outerStatements(body).some(({ kind }) => kind === 'yield'));
  return program.invariants.length > 0 && !yields && unfitForScripts(program).length === 0;
}

function statusOfFault(fault: Diagnostic): Omit<ObligationStatus, 'layer' | 'owner'> {
  const { message: claim, undecided, span } = fault;
  return {
    claim,
    status: undecided ? 'unknown' : 'failed',
    place: placeOf(span),
    explain: async () => findingOf(fault),
  };
}

/** Checks one layered file as often as it is asked, on solvers that stay warm. */
export class Inspector {
  readonly pool: SolverPool;

  constructor(
    readonly path: string,
    private readonly options: Omit<CheckOptions, 'signal' | 'onFile' | 'steps'> = {},
  ) {
    this.pool = new SolverPool(options);
  }

  async inspect(signal?: AbortSignal): Promise<Inspection> {
    const { path, options } = this;
    try {
      const { program, files, modules } = openProgram(path, options);
      const inModules = await faultsOfModules(
        { program, modules },
        { pool: this.pool, signal, sources: options.sources },
      );
      const prover = proverFor(
        program,
        this.pool,
        {
          signal,
          triage: triage({ all: true }),
          onProgress: (statistics) => options.onProgress?.({ path, ...statistics }),
        },
        path,
      );
      const { results, faults, diagnostics: own } = await verify(program, prover);
      const diagnostics = [...inModules, ...own];
      const proved = results.map(({ obligation, outcome }): ObligationStatus => {
        const { layer, owner, span } = obligation;
        const explain = async (): Promise<Finding> => findingOf(await diagnose({ obligation, outcome }, prover));
        return {
          layer,
          owner,
          claim: claimOf(obligation),
          status: outcome.status,
          place: placeOf(span),
          explain: outcome.status === 'proved' ? undefined : explain,
        };
      });
      const structural = faults.flatMap(({ layer, diagnostics: found }): ObligationStatus[] => {
        const common = { layer, owner: 'yields and termination' };
        if (found.length === 0)
          return layer > topLayer(program)
            ? []
            : [
                {
                  ...common,
                  claim: 'every procedure has enough yields',
                  status: 'proved',
                  place: placeOf(program.span),
                },
              ];
        return found.map((one) => ({ ...common, ...statusOfFault(one) }));
      });
      const verdict = verdictOf(diagnostics);
      return {
        verdict,
        linearizable: verdict === 'verified' && statesLinearizability(program),
        model: modelOf(program),
        assumptions: assumptionsOf(program).map(({ text }) => text),
        diagnostics: diagnostics.map(findingOf),
        obligations: [
          ...inModules.map((one) => ({ layer: 1, owner: 'scripts of modules', ...statusOfFault(one) })),
          ...proved,
          ...structural,
        ],
        checkers: topLayer(program),
        programs: lastLayer(program),
        files: [...files.map((file) => file.path), ...modules.flatMap(({ proofs }) => proofs.map((one) => one.path))],
      };
    } catch (error) {
      if (!(error instanceof ProgramError)) throw asUsageError(error);
      const { diagnostics } = error;
      const files = [...new Set([path, ...diagnostics.map(fileOf)])];
      return {
        verdict: verdictOf(diagnostics),
        linearizable: false,
        assumptions: [],
        diagnostics,
        obligations: [],
        checkers: 0,
        programs: 0,
        files,
      };
    }
  }

  close(): void {
    this.pool.close();
  }
}
