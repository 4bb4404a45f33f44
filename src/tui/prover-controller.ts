import type { Key } from 'node:readline';
import type { ProofSession, ProofView } from '../session/proof-session.js';
import { isUnfinished } from '../session/script-text.js';
import { completed } from './completion.js';
import { Controller, Scroll, scrolled } from './controller.js';
import { draftOf, edited, History, inserted, movedVertically, type Draft } from './editor.js';
import { verdictText } from './panes.js';
import { ProverCommands, type Reply } from './prover-commands.js';
import { plain } from './text.js';

// Polling also sees an editor that saves by replacing the file.
const POLL_MS = 200;

/** The first changed line of any procedure, or the start of the action that it is in. */
function startOfChange(program: ProofView['program']): number {
  const first = program.findIndex(({ changed, text }) => changed && text.startsWith(' '));
  const indentOf = (index: number): number => program[index].text.search(/\S/);
  const action = program.findLastIndex(({ mover }, index) => mover && index <= first);
  const inside =
    action >= 0 &&
    program.slice(action + 1, first + 1).every((_, offset) => indentOf(action + 1 + offset) > indentOf(action));
  return inside ? action : first;
}

export class ProverController extends Controller {
  view: ProofView;
  reply: Reply = { title: 'Opening', rows: [], kind: 'step' };
  draft: Draft = draftOf('');
  choices: readonly string[] = [];
  readonly programScroll = new Scroll();
  readonly replyScroll = new Scroll();
  /** Set by the screen: whether the reply is too long to sit below the program, and so covers it. */
  replyCovers = false;
  private readonly commands: ProverCommands;
  private readonly history = new History();
  /** Input that was entered while a step was running. */
  private readonly queue: string[] = [];
  private pasting = false;
  private countFrom?: number;
  private poller?: NodeJS.Timeout;

  constructor(
    private readonly session: ProofSession,
    readonly title: string,
  ) {
    super();
    this.commands = new ProverCommands(session);
    this.view = session.view();
    this.programScroll.reveal(this.view.program.findIndex(({ text }) => /^(export )?proc /.test(text)));
  }

  start(): Promise<void> {
    this.poller = setInterval(() => {
      if (!this.busy && this.commands.outdated) this.submit('reload');
    }, POLL_MS).unref();
    return this.perform('opening', () => this.commands.open());
  }

  /** Takes the prover's running total of settled obligations. */
  count(total: number): void {
    if (this.busy) this.settled = total - (this.countFrom ??= total);
  }

  private async perform(what: string, task: () => Promise<Reply>): Promise<void> {
    const before = this.view;
    this.countFrom = undefined;
    this.reply = await this.working(what, task);
    this.view = this.session.view();
    this.replyScroll.reset();
    const changed = startOfChange(this.view.program);
    if (changed >= 0 && this.view.position !== before.position) this.programScroll.reveal(changed);
    if (this.reply.kind === 'refusal') this.queue.length = 0;
    if (this.reply.kind === 'quit') {
      clearInterval(this.poller);
      this.session.close(true);
      return this.leave(
        [
          ...(this.view.verified && !this.view.stale ? [`${this.title}: ${verdictText(this.view)}`] : []),
          ...this.reply.rows.map(plain),
        ].join('\n'),
      );
    }
    this.changed();
    if (this.queue.length > 0) this.submit(this.queue.shift()!);
    else void this.inferLetters();
  }

  /** The letters appear as they are found. Any input goes first. */
  private async inferLetters(): Promise<void> {
    const { position } = this.view;
    const refresh = (): void => {
      if (this.busy) return;
      this.view = this.session.view();
      this.changed();
    };
    let shown = Date.now();
    const wanted = (): boolean => {
      if (Date.now() - shown > 200) [shown] = [Date.now(), refresh()];
      return !this.busy && this.view.position === position;
    };
    // Cancelled, or out of a solver: the letters stay open, and the next step reports any real trouble.
    await this.session.inferMovers(wanted).catch(() => {});
    refresh();
  }

  private submit(input: string): void {
    if (this.busy) this.queue.push(input);
    else if (input !== 'reload' && this.commands.outdated) {
      this.queue.unshift(input);
      this.submit('reload');
    } else void this.perform(input, () => this.commands.execute(input));
  }

  private enter(): void {
    const { text } = this.draft;
    if (isUnfinished(text) && !/^(save|help|why)\b/.test(text.trim())) this.draft = inserted(this.draft, '\n  ');
    else if (text.trim() === '') this.dismiss();
    else {
      this.history.add(text.trim());
      this.draft = draftOf('');
      this.submit(text);
    }
  }

  private dismiss(): void {
    if (this.reply.kind === 'question') this.submit('n');
    else if (this.replyCovers) this.reply = this.commands.state();
  }

  private interrupt(quits: boolean): void {
    if (this.busy) {
      this.queue.length = 0;
      this.session.cancel();
    } else if (!quits && (this.replyCovers || this.reply.kind === 'question')) this.dismiss();
    else if (this.draft.text !== '') this.draft = draftOf('');
    else if (quits) this.submit('quit');
  }

  key(key: Key): void {
    this.choices = [];
    this.handle(key);
    if (!this.pasting) this.changed();
  }

  private handle(key: Key): void {
    const { name, ctrl, meta, sequence = '' } = key;
    const { draft } = this;
    if (name === 'paste-start' || name === 'paste-end') this.pasting = name === 'paste-start';
    else if (this.pasting)
      this.draft = inserted(
        draft,
        sequence
          .replace(/\r/g, '\n')
          .replace(/\t/g, '  ')
          .replace(/[^\P{Cc}\n]/gu, ''),
      );
    else if (name === 'escape' || (ctrl && name === 'c')) this.interrupt(name === 'c');
    else if (this.reply.kind === 'question' && draft.text === '' && !this.busy && /^[yns]$/i.test(sequence))
      this.submit(sequence);
    else if (name === 'return' && meta) this.draft = inserted(draft, '\n');
    else if (name === 'return' || name === 'enter') this.enter();
    else if (ctrl && (name === 'z' || name === 'y')) this.submit(name === 'z' ? 'undo' : 'redo');
    else if (ctrl && name === 'd' && draft.text === '') this.submit('quit');
    else if (name === 'tab') ({ draft: this.draft, choices: this.choices } = completed(draft, this.session));
    else if (scrolled(this.replyCovers ? this.replyScroll : this.programScroll, key)) return;
    else if (name === 'up' || name === 'down')
      this.draft = movedVertically(draft, name === 'up' ? -1 : 1) ?? this.history.recall(draft, name === 'up' ? -1 : 1);
    else this.draft = edited(draft, key) ?? draft;
  }
}
