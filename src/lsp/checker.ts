// Decides when a document is checked, and keeps only results that are about its present text.
import { setMaxListeners } from 'node:events';
import { basename, dirname } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Connection } from 'vscode-languageserver/node.js';
import type { StepKey } from '../editor/hover.js';
import type { Input } from '../editor/inputs.js';
import type { Problem } from '../editor/problems.js';
import type { Verified } from '../editor/verifier.js';
import { canonicalPath } from '../source/files.js';
import type { Buffers } from './buffers.js';
import { diagnosticOf } from './convert.js';
import { hasChanged, stampOfScripts } from './disk.js';
import type { Thread } from './thread.js';

const DEBOUNCE_MS = 150;
const START = { line: 0, character: 0 };

/** One text of a document and of all that it reads. An edit to any of them ends it. */
interface Round {
  readonly controller: AbortController;
  readonly verifies: boolean;
  /** The paths that it reads. Until they are known, those of the round before. */
  reads?: readonly string[];
  inputs?: readonly Input[];
  /** The scripts that are verified in a program's place, and the state of its folder when they were looked for. */
  scripts?: { readonly paths: readonly string[]; stamp: string };
  problems: readonly Problem[];
  verified?: Promise<Verified>;
  readonly inferred: Map<string, Promise<string[]>>;
}

export class Checker {
  private readonly rounds = new Map<string, Round>();

  /** Proofs have a thread of their own, so that they never delay an answer to a keystroke. */
  constructor(
    private readonly connection: Connection,
    private readonly buffers: Buffers,
    private readonly quick: Thread,
    private readonly proving: Thread,
  ) {}

  /** With `verifies`, at once and with the solver. Otherwise when typing pauses. */
  check(document: TextDocument, verifies: boolean): void {
    const previous = this.rounds.get(document.uri);
    previous?.controller.abort();
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);
    const round = { controller, verifies, reads: previous?.reads, problems: [], inferred: new Map() };
    this.rounds.set(document.uri, round);
    this.run(document, round).catch((error: Error) => {
      const message = `Laminar could not check this file: ${error.message}`;
      this.publish(document, round, [{ range: { start: START, end: START }, severity: 'error', message, related: [] }]);
      if (verifies) this.announce(document, round, { verdict: 'error', linearizable: false });
    });
  }

  /** Checks the other documents that read this one's file, under whatever name. */
  checkReaders(changed: TextDocument, verifies: boolean): void {
    const real = this.buffers.realPathOf(changed);
    for (const document of this.buffers.documents.all()) {
      const round = this.rounds.get(document.uri);
      if (!round || document.uri === changed.uri) continue;
      // What it reads is not known yet, so it starts again, and loses nothing.
      if (!round.reads) this.check(document, round.verifies);
      else if (round.reads.some((path) => canonicalPath(path) === real)) this.check(document, verifies);
    }
  }

  /** Verifies again each document that rests on a file which has changed on disk. */
  followDisk(): void {
    const documents = this.buffers.documents.all();
    const open = new Set(documents.map((document) => this.buffers.realPathOf(document)));
    for (const document of documents) {
      const round = this.rounds.get(document.uri);
      if (round?.inputs?.some((input) => hasChanged(input, open))) this.check(document, true);
      // It fails only if the round has ended, or the analysis has stopped.
      else if (round) this.followScripts(document, round).catch(() => {});
    }
  }

  /** A script may have come to name the program. A change to any other script must not restart its proof. */
  private async followScripts(document: TextDocument, { scripts, controller }: Round): Promise<void> {
    if (!scripts) return;
    const stamp = stampOfScripts(dirname(this.buffers.pathOf(document)));
    if (stamp === scripts.stamp) return;
    scripts.stamp = stamp;
    const paths = await this.quick.call('scriptsFor', [this.buffers.subject(document)], controller);
    if (paths.join() !== scripts.paths.join()) this.check(document, true);
  }

  forget({ uri }: TextDocument): void {
    this.rounds.get(uri)?.controller.abort();
    this.rounds.delete(uri);
    void this.connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  stop(): void {
    for (const { controller } of this.rounds.values()) controller.abort();
    this.rounds.clear();
  }

  problemsOf({ uri }: TextDocument): readonly Problem[] {
    return this.rounds.get(uri)?.problems ?? [];
  }

  /** A script that is not saved is replayed for this alone, and its failures stay unpublished. */
  async stepOf(document: TextDocument, tactic: number): Promise<readonly string[]> {
    const { steps } = await this.verified(document, this.rounds.get(document.uri)!, []);
    return steps[tactic] ?? ['The script does not get past this step.'];
  }

  moverOf(document: TextDocument, step: StepKey): Promise<readonly string[]> {
    const { inferred, controller } = this.rounds.get(document.uri)!;
    const key = JSON.stringify(step);
    if (!inferred.has(key))
      inferred.set(key, this.proving.call('infer', [this.buffers.subject(document), step], controller));
    return inferred.get(key)!;
  }

  private async run(document: TextDocument, round: Round): Promise<void> {
    const { signal } = round.controller;
    if (!round.verifies) await pause(DEBOUNCE_MS, undefined, { signal });
    const subject = this.buffers.subject(document);
    if (round.verifies) {
      const stamp = stampOfScripts(dirname(subject.path));
      round.scripts = { stamp, paths: await this.quick.call('scriptsFor', [subject], { signal }) };
    }
    const scripts = round.scripts?.paths ?? [];
    // The stamps come before the analysis, so that a change in between counts.
    round.inputs = await this.quick.call('inputsOf', [subject, scripts], { signal });
    round.reads = round.inputs.map(({ path }) => path);
    const problems = await this.quick.call('problems', [subject], { signal });
    this.publish(document, round, problems);
    if (!round.verifies) return;
    if (problems.length > 0) return this.announce(document, round, { verdict: 'invalid', linearizable: false });
    const verified = await this.verified(document, round, scripts);
    this.publish(document, round, verified.problems);
    this.announce(document, round, verified);
    if (/\.proof$/i.test(subject.path)) this.adopt(subject.path, round.reads[1]);
  }

  /** An open program may have been verified alone, before this script named it. */
  private adopt(script: string, program: string): void {
    const document = this.buffers.documents.get(this.buffers.uriOf(program));
    const round = document && this.rounds.get(document.uri);
    if (!round?.scripts || dirname(script) !== dirname(this.buffers.pathOf(document!))) return;
    if (!round.scripts.paths.includes(script)) this.check(document!, true);
  }

  private verified(document: TextDocument, round: Round, scripts: readonly string[]): Promise<Verified> {
    if (round.verified) return round.verified;
    const subject = this.buffers.subject(document);
    // The proof does not wait for the client to make room for its progress.
    const progress = this.connection.window.createWorkDoneProgress().then(
      (reporter) => {
        reporter.begin(`Verifying ${basename(subject.path)}`, undefined, undefined, true);
        reporter.token.onCancellationRequested(() => {
          if (this.rounds.get(document.uri) === round) this.check(document, false);
        });
        return reporter;
      },
      () => undefined,
    );
    round.verified = this.proving
      .call('verify', [subject, scripts], {
        signal: round.controller.signal,
        onProgress: ({ settled, obligations }) =>
          void progress.then((reporter) => reporter?.report(`${settled}/${obligations} obligations`)),
      })
      .finally(() => void progress.then((reporter) => reporter?.done()));
    return round.verified;
  }

  private publish({ uri, version }: TextDocument, round: Round, problems: readonly Problem[]): void {
    if (round.controller.signal.aborted) return;
    round.problems = problems;
    const diagnostics = problems.map((problem) => diagnosticOf(problem, (path) => this.buffers.uriOf(path)));
    void this.connection.sendDiagnostics({ uri, version, diagnostics });
  }

  /** No diagnostics can also mean that nothing was proved, so the verdict is a message of its own. */
  private announce(
    { uri, version }: TextDocument,
    round: Round,
    { verdict, linearizable, model }: Pick<Verified, 'verdict' | 'linearizable' | 'model'>,
  ): void {
    if (round.controller.signal.aborted) return;
    void this.connection.sendNotification('laminar/verdict', { uri, version, verdict, linearizable, model });
  }
}
