// The line editor, as a function from a state and a key to a state.
import type { Key } from 'node:readline';

export interface Draft {
  readonly text: string;
  readonly cursor: number;
}

export function draftOf(text: string): Draft {
  return { text, cursor: text.length };
}

export function inserted({ text, cursor }: Draft, addition: string, from: number = cursor): Draft {
  return { text: text.slice(0, from) + addition + text.slice(cursor), cursor: from + addition.length };
}

/** The place above or below the cursor, if the text has such a line. */
export function movedVertically({ text, cursor }: Draft, by: 1 | -1): Draft | undefined {
  const lines = text.split('\n');
  const before = text.slice(0, cursor).split('\n');
  const target = before.length - 1 + by;
  if (lines[target] === undefined) return undefined;
  return {
    text,
    cursor:
      lines.slice(0, target).reduce((sum, line) => sum + line.length + 1, 0) +
      Math.min(before.at(-1)!.length, lines[target].length),
  };
}

/** The usual keys of a shell. Returns nothing for a key that it does not know. */
export function edited(draft: Draft, { name, ctrl, meta, sequence = '' }: Key): Draft | undefined {
  const { text, cursor } = draft;
  const [before, after] = [text.slice(0, cursor), text.slice(cursor)];
  const back = (pattern: RegExp): number => cursor - pattern.exec(before)![0].length;
  const ahead = (pattern: RegExp): number => cursor + pattern.exec(after)![0].length;
  const [character, word, line] = [
    [/[^]?$/u, /^[^]?/u],
    [/[\p{L}\p{N}_']*[^\p{L}\p{N}_']*$/u, /^[^\p{L}\p{N}_']*[\p{L}\p{N}_']*/u],
    [/[^\n]*$/, /^[^\n]*/],
  ];
  const move = (to: number): Draft => ({ text, cursor: to });
  const erase = (to: number): Draft => ({
    text: text.slice(0, Math.min(to, cursor)) + text.slice(Math.max(to, cursor)),
    cursor: Math.min(to, cursor),
  });
  switch (`${ctrl ? 'C-' : meta ? 'M-' : ''}${name}`) {
    case 'left':
    case 'C-b':
      return move(back(character[0]));
    case 'right':
    case 'C-f':
      return move(ahead(character[1]));
    case 'C-left':
    case 'M-left':
    case 'M-b':
      return move(back(word[0]));
    case 'C-right':
    case 'M-right':
    case 'M-f':
      return move(ahead(word[1]));
    case 'home':
    case 'C-a':
      return move(back(line[0]));
    case 'end':
    case 'C-e':
      return move(ahead(line[1]));
    case 'backspace':
      return erase(back(character[0]));
    case 'delete':
    case 'C-d':
      return erase(ahead(character[1]));
    case 'C-w':
    case 'M-backspace':
      return erase(back(word[0]));
    case 'M-d':
      return erase(ahead(word[1]));
    case 'C-u':
      return erase(back(line[0]));
    case 'C-k':
      return erase(ahead(line[1]));
    default:
      return !ctrl && !meta && /^\P{Cc}+$/u.test(sequence) ? inserted(draft, sequence) : undefined;
  }
}

/** Earlier inputs. What was being typed comes back after the newest. */
export class History {
  private readonly entries: string[] = [];
  private index = 0;
  private unfinished = '';

  add(text: string): void {
    if (text !== this.entries.at(-1)) this.entries.push(text);
    this.index = this.entries.length;
  }

  recall(current: Draft, by: 1 | -1): Draft {
    const index = this.index + by;
    if (index < 0 || index > this.entries.length) return current;
    if (this.index === this.entries.length) this.unfinished = current.text;
    this.index = index;
    return draftOf(this.entries[index] ?? this.unfinished);
  }
}
