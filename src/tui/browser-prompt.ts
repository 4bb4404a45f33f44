// The browser's command line. It shares the keyboard with keys that are single letters.
import type { Key } from 'node:readline';
import { COMMAND_WORDS } from './browser-commands.js';
import { draftOf, edited, History, inserted, type Draft } from './editor.js';

export interface Taken {
  readonly command?: string;
  /** How many earlier keys have turned out to be the first letters of a command. */
  readonly reclaimed?: number;
}

export class Prompt {
  /** Absent while it is closed. */
  draft?: Draft;
  private readonly history = new History();
  /** The letters that were last taken for keys. */
  private recent = '';
  private pasting = false;

  constructor(private readonly letterKeys: readonly string[]) {}

  /** Gives nothing for a key that is not for the prompt. */
  key(key: Key): Taken | undefined {
    const { name, ctrl, sequence = '' } = key;
    const { draft } = this;
    if (name === 'paste-start' || name === 'paste-end') this.pasting = name === 'paste-start';
    else if (this.pasting) this.draft = inserted(draft ?? draftOf(''), sequence.replace(/\p{Cc}/gu, ' '));
    else if (!draft) return this.open(sequence);
    else if (name === 'escape' || (ctrl && name === 'c') || (ctrl && name === 'd' && !draft.text))
      this.draft = undefined;
    else if (name === 'return' || name === 'enter') return this.enter(draft.text.trim());
    else if (name === 'up' || name === 'down') this.draft = this.history.recall(draft, name === 'up' ? -1 : 1);
    else if (name === 'tab') this.complete(draft);
    else this.draft = edited(draft, key) ?? draft;
    return {};
  }

  /** `k` and `n` are keys, but `kno` can only be the start of `known`. */
  private open(letter: string): Taken | undefined {
    const typed = this.recent + letter;
    const isKey = this.letterKeys.includes(letter);
    this.recent = isKey ? typed.slice(-3) : '';
    if (isKey || !/^[a-z:]$/.test(letter)) return undefined;
    const endings = Array.from(typed, (_, index) => typed.slice(index));
    const start = endings.find((ending) => COMMAND_WORDS.some((word) => word.startsWith(ending))) ?? letter;
    this.draft = draftOf(letter === ':' ? '' : start);
    return { reclaimed: start.length - 1 };
  }

  private enter(command: string): Taken {
    this.draft = undefined;
    if (command) this.history.add(command);
    return { command };
  }

  private complete({ text }: Draft): void {
    const fitting = COMMAND_WORDS.filter((word) => word.startsWith(text));
    if (fitting.length === 1) this.draft = draftOf(`${fitting[0]} `);
  }
}
