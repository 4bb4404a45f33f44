// A proof state: a program of actions, and invariants that each of them preserves. It is immutable, and only this folder
// can make one. Each rule ensures that if the new program is safe and linearizable, so is the old.
import type { Fact, Procedure, Program, Stmt, StmtOf, Variable } from '../../core/program.js';
import { mapBodies } from '../../core/walk.js';
import { isOpen, resultsOf, type Obligation, type Prover, type Result } from '../../logic/obligation.js';
import type { Objection, ScriptObligation, ScriptReason } from './reasons.js';

/** In a proof state every step is one of these. Its body has no calls, and may end in a jump out of it. */
export type ActionStmt = StmtOf<'atomic'>;

export interface Code {
  readonly locals: readonly Variable[];
  readonly body: readonly Stmt[];
}

export interface Contents {
  /** The top layer of the program. */
  readonly source: Program;
  /** The whole program, for as long as its lower layers, or the ends of its recursive functions, are not proved. */
  readonly unproved?: Program;
  readonly prover: Prover;
  readonly globals: readonly Variable[];
  /** Globals that have been part of the program at some time. None can come back once it is hidden. */
  readonly used: readonly Variable[];
  readonly init: readonly Fact[];
  readonly invariants: readonly Fact[];
  readonly code: ReadonlyMap<Procedure, Code>;
  /** The source's invariants and mover procedures that no step has proved yet. */
  readonly owed: readonly (Fact | Procedure)[];
}

const KEY = Symbol('kernel');

export class ProofState {
  readonly #contents: Contents;

  constructor(key: typeof KEY, contents: Contents) {
    if (key !== KEY) throw new Error('only the kernel can make a proof state');
    this.#contents = Object.freeze(contents);
  }

  get contents(): Contents {
    return this.#contents;
  }
}

export function seal(contents: Contents): ProofState {
  return new ProofState(KEY, contents);
}

export type Failure = Result<ScriptReason>;

/** A rule does not apply. The state that it was given is as good as before. */
export class Refused extends Error {
  constructor(
    readonly rule: string,
    readonly objection: Objection,
    readonly failures: readonly Failure[] = [],
  ) {
    super(`${rule}: ${objection.kind}`);
  }
}

export async function demand(
  { prover }: Contents,
  rule: string,
  obligations: readonly ScriptObligation[],
): Promise<void> {
  const failures = (await resultsOf(obligations, prover)).filter(isOpen);
  if (failures.length > 0) throw new Refused(rule, { kind: 'unproved' }, failures);
}

export async function holds({ prover }: Contents, obligations: readonly Obligation[]): Promise<boolean> {
  return (await prover.proveAll(obligations)).status === 'proved';
}

/** Rewrites each sequence of statements, inner ones first. It does not look inside actions. */
export function mapSequences(
  contents: Contents,
  change: (sequence: readonly Stmt[], procedure: Procedure) => readonly Stmt[],
): Contents {
  const rewrite = (body: readonly Stmt[], procedure: Procedure): readonly Stmt[] => {
    const inner = body.map((stmt) => {
      if (stmt.kind === 'atomic') return stmt;
      let changed = false;
      const next = mapBodies(stmt, (part) => {
        const rewritten = rewrite(part, procedure);
        changed ||= rewritten !== part;
        return rewritten;
      });
      return changed ? next : stmt;
    });
    // Untouched code keeps its identity, and with it all that is known of it.
    return change(inner.every((stmt, index) => stmt === body[index]) ? body : inner, procedure);
  };
  return {
    ...contents,
    code: new Map(
      [...contents.code].map(([procedure, code]) => [procedure, { ...code, body: rewrite(code.body, procedure) }]),
    ),
  };
}

/** The statements to replace must not contain each other. */
export function replaced(contents: Contents, replacements: ReadonlyMap<Stmt, readonly Stmt[]>): Contents {
  return mapSequences(contents, (sequence) =>
    sequence.some((stmt) => replacements.has(stmt))
      ? sequence.flatMap((stmt) => replacements.get(stmt) ?? [stmt])
      : sequence,
  );
}
