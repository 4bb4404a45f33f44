// What each line of input does to a proof. The screen and the plain mode both go through here.
import { ProgramError, UsageError } from '../driver/errors.js';
import type { Finding } from '../report/finding.js';
import type { ProofSession } from '../session/proof-session.js';
import { count, didYouMean, listed } from '../source/words.js';
import type { Hint } from '../tactics/advice.js';
import { COMMAND_HELP, helpRows, TACTIC_HELP } from './help.js';
import { changeRows, goalRows, invariantRows, programRows, scriptRows } from './panes.js';
import { detailRows, explorationRows, findingRows, highlighted, row, type Row } from './text.js';

export interface Reply {
  readonly title: string;
  readonly rows: readonly Row[];
  /** A `step` can be cut short, since the program shows its effect. A `refusal` leaves the input to be mended. */
  readonly kind: 'step' | 'answer' | 'refusal' | 'question' | 'quit';
}

export const PANES = {
  program: programRows,
  change: changeRows,
  goals: goalRows,
  invariants: invariantRows,
  script: scriptRows,
};

const ALIASES: Readonly<Record<string, string>> = { back: 'undo', next: 'redo', exit: 'quit', '?': 'help' };

const answer = (title: string, ...rows: Row[]): Reply => ({ title, rows, kind: 'answer' });

function steps(text: string | undefined, fallback: number): number {
  if (text !== undefined && !/^\d+$/.test(text)) throw new UsageError(`\`${text}\` is not a number of steps`);
  return text === undefined ? fallback : Number(text);
}

function boundsOf(text = ''): Parameters<ProofSession['explore']>[0] {
  if (!/^([1-9]\d{0,2}(\s+|$)){0,3}$/.test(text))
    throw new UsageError('write `explore`, or `explore THREADS CALLS VALUES` with up to three positive numbers');
  const [threads, ops, values] = text.match(/\d+/g)?.map(Number) ?? [];
  return { threads, ops, values };
}

export class ProverCommands {
  private hints: { readonly position: number; readonly list: readonly Hint[] } = { position: -1, list: [] };
  private confirming = false;

  constructor(readonly session: ProofSession) {}

  /** The first thing to show: a loaded script is replayed up to its failing step. */
  async open(): Promise<Reply> {
    const { session } = this;
    const notice =
      session.recoveryFiles().abandoned.length > 0
        ? [
            row(
              'An earlier prover left unsaved steps. `recover` brings them back; `recover discard` deletes them.',
              'warn',
            ),
          ]
        : [];
    const reply =
      session.view().script.length > 0
        ? await this.execute('end')
        : answer(
            'Welcome',
            row('Rewrite the program until each procedure is one action, then `qed`.'),
            row('`hint` proposes a step, and `help` lists all there is.'),
          );
    return { ...reply, rows: [...notice, ...reply.rows] };
  }

  async execute(input: string): Promise<Reply> {
    try {
      return await this.dispatch(input.trim());
    } catch (error) {
      if (error instanceof ProgramError) return this.refusal(error.diagnostics);
      if (error instanceof UsageError) return { title: 'Not done', rows: [row(error.message, 'bad')], kind: 'refusal' };
      if (error instanceof Error && error.name === 'AbortError')
        return { title: 'Cancelled', rows: [row('The proof is as it was before that step.', 'warn')], kind: 'refusal' };
      // A fault in one step must not cost the user the session.
      return {
        title: 'Internal error',
        rows: [row(`${String(error)}. This is a fault in Laminar; the proof is as it was.`, 'bad')],
        kind: 'refusal',
      };
    }
  }

  /** Whether the program has been edited. A question that is open gets its answer first. */
  get outdated(): boolean {
    return !this.confirming && this.session.editedFiles().length > 0;
  }

  private async reload(): Promise<Reply> {
    const { session } = this;
    const edited = session.editedFiles();
    const cause = edited.length > 0 ? `${listed(edited)} changed. ` : '';
    try {
      const { errors, renumbered } = await session.reload();
      const view = session.view();
      const replayed =
        view.script.length > 0 ? `, and replayed ${view.position} of ${count(view.script.length, 'step')}` : '';
      const rows = [
        row(`${cause}Reloaded the program${replayed}.`, errors.length > 0 ? 'warn' : 'good'),
        ...renumbered.map(({ step, from, to }) =>
          row(`Step ${step} names \`${from}\`, but the statement that had this label is now \`${to}\`.`, 'warn'),
        ),
      ];
      return errors.length > 0
        ? answer('Reloaded', ...rows, ...this.stopped(errors).rows)
        : { title: 'Reloaded', rows: [...rows, ...(view.verified ? goalRows(view) : [])], kind: 'step' };
    } catch (error) {
      if (!(error instanceof ProgramError)) throw error;
      const notice = row(`${cause}The program has errors, so the proof stays on its last good version.`, 'warn');
      return answer('Not reloaded', notice, ...findingRows(error.diagnostics));
    }
  }

  private refusal(findings: readonly Finding[], ...more: Row[]): Reply {
    // What was just typed needs no quoting, unless a part of it is at fault.
    const brief = findings.map((finding) =>
      finding.path === 'input' && finding.code === 'step' ? { ...finding, source: [] } : finding,
    );
    return { title: 'Refused', rows: [...more, ...findingRows(brief)], kind: 'refusal' };
  }

  /** The step that led here. */
  state(): Reply {
    const view = this.session.view();
    const { position, script, verified } = view;
    if (position === 0) return { title: 'At the start', rows: [], kind: 'step' };
    const title = `Step ${position}: ${script[position - 1].replace(/\s+/g, ' ')}`;
    return {
      title,
      rows: verified
        ? [...goalRows(view), ...(view.unsaved ? [row('`save` writes the script.', 'dim')] : [])]
        : changeRows(view),
      kind: 'step',
    };
  }

  private async forward(limit: number): Promise<Reply> {
    const errors = await this.session.forward(limit);
    return errors.length === 0 ? this.state() : this.stopped(errors);
  }

  private stopped(errors: readonly Finding[]): Reply {
    const advice = row(
      `Step ${this.session.view().position + 1} is refused. Take other steps first and \`redo\` it, or \`drop\` it.`,
      'warn',
    );
    return { ...this.refusal(errors, advice), kind: 'answer' };
  }

  private async tactics(text: string): Promise<Reply> {
    const errors = await this.session.run(text);
    return errors.length > 0 ? this.refusal(errors) : this.state();
  }

  private save(path?: string): Reply {
    const { script, position, verified } = this.session.view();
    const { path: written, backup, steps: total } = this.session.save(path?.replace(/^"(.*)"$/, '$1'));
    const later = count(script.length - position, 'later step');
    const fate = verified
      ? `Nothing can follow \`qed\`, so the file has the ${later} as comments.`
      : total > position
        ? `That includes the ${later}, not applied here; \`drop\` removes one.`
        : `That leaves out the ${later} that you took back.`;
    const rest = position < script.length ? [row(fate)] : [];
    return answer(
      'Saved',
      row(`Wrote ${count(total, 'step')} to ${written}.`, 'good'),
      ...rest,
      ...(backup ? [row(`What was there is in ${backup}.`)] : []),
    );
  }

  private confirm(input: string): Reply {
    const choice = input.toLowerCase().replace(/;$/, '');
    if (['s', 'save'].includes(choice)) return { ...this.save(), kind: 'quit' };
    return ['y', 'yes', 'quit'].includes(choice)
      ? { title: 'Bye', rows: [], kind: 'quit' }
      : answer('Still here', row('Nothing was dropped.'));
  }

  private async dispatch(input: string): Promise<Reply> {
    const { session, confirming } = this;
    this.confirming = false;
    if (confirming && !/^save\s/.test(input)) return this.confirm(input);
    const [, first = '', rest] = /^(\S+?)(?:\s+([^]*?))?\s*;?$/.exec(input) ?? [];
    const argument = rest || undefined;
    const command = Object.hasOwn(ALIASES, first) ? ALIASES[first] : first;
    const view = session.view();
    if (/^\d+$/.test(command) && !argument) {
      const hint = this.hints.position === view.position ? this.hints.list[Number(command) - 1] : undefined;
      if (!hint) throw new UsageError('there is no hint of that number; `hint` lists them');
      return this.tactics(hint.steps.join('\n'));
    }
    if (!['why', 'help', 'show', 'explore'].includes(command)) this.hints = { position: -1, list: [] };
    switch (command) {
      case 'undo':
        if (!session.undo(steps(argument, 1))) throw new UsageError('there is no step to undo');
        return this.state();
      case 'redo':
        if (view.position === view.script.length) throw new UsageError('there is no step to redo');
        return this.forward(steps(argument, 1));
      case 'end':
        return this.forward(Infinity);
      case 'goto': {
        const distance = steps(argument, 0) - view.position;
        return distance > 0 ? this.forward(distance) : (session.undo(-distance), this.state());
      }
      case 'drop': {
        const dropped = session.drop();
        if (!dropped) throw new UsageError('there is no next step to drop; `undo` goes back to before one');
        return answer('Dropped', highlighted(dropped.replace(/\s+/g, ' ')));
      }
      case 'why': {
        const details = await session.why(argument);
        return answer(
          `Why ${argument ?? 'not one action'}`,
          ...(details.length > 0 ? detailRows(details) : [row('Each procedure is one action.')]),
        );
      }
      case 'hint':
        this.hints = { position: view.position, list: await session.hints() };
        return answer('Hints', ...hintRows(this.hints.list, view.verified));
      case 'explore':
        return answer('Explore', ...explorationRows(await session.explore(boundsOf(argument))));
      case 'show': {
        const pane = argument ?? 'program';
        if (!Object.hasOwn(PANES, pane))
          throw new UsageError(`\`show\` takes one of: ${Object.keys(PANES).join(', ')}`);
        if (pane === 'program') await session.inferMovers();
        return answer(pane[0].toUpperCase() + pane.slice(1), ...PANES[pane as keyof typeof PANES](session.view()));
      }
      case 'reload':
        if (argument) throw new UsageError('`reload` takes no argument');
        return this.reload();
      case 'save':
        return this.save(argument);
      case 'recover':
        if (argument && argument !== 'discard') throw new UsageError('write `recover`, or `recover discard`');
        session.recover(Boolean(argument));
        return argument ? answer('Discarded', row('The abandoned steps are deleted.')) : this.forward(Infinity);
      case 'help':
        return answer('Help', ...helpRows(argument));
      case 'quit':
        this.confirming = view.unsaved;
        return view.unsaved
          ? {
              title: 'Quit?',
              rows: [row('There are unsaved steps. Drop them? y = drop, s = save and quit, n = stay', 'warn')],
              kind: 'question',
            }
          : { title: 'Bye', rows: [], kind: 'quit' };
      default: {
        const known = [...Object.keys(COMMAND_HELP), ...Object.keys(TACTIC_HELP)];
        if (!/^\p{L}+$/u.test(command) || known.includes(command) || command === 'program') return this.tactics(input);
        throw new UsageError(
          `\`${command}\` is neither a tactic nor a command; ${didYouMean(command, known) ?? '`help` lists them'}`,
        );
      }
    }
  }
}

function hintRows(hints: readonly Hint[], verified: boolean): Row[] {
  if (verified) return [row('The proof is closed.')];
  if (hints.length === 0)
    return [
      row(
        'None of the usual steps makes progress. `why` shows what keeps actions apart; an `invariant`, an `assert ... at` or an `abstract ... to` may be needed.',
      ),
    ];
  const lines = hints.map(({ steps: texts, effect }, index): Row => [
    { text: `${index + 1}  `, tone: 'strong' },
    ...highlighted(texts.join(' ')),
    { text: `  (${effect})`, tone: 'dim' },
  ]);
  return [...lines, row('Type a number to take one.', 'dim')];
}
