// The output as it grows, and the alignment of the comments that end its lines.
import type { Comment } from './pieces.js';

const INDENT = '  ';
/** Deeper code moves no further right, so that the output stays in proportion to the input. */
const MAX_INDENT = 40;

interface Line {
  code: string;
  /** `column` is where the author had it, and `padded` says that it took more than one space to get there. */
  remark?: { readonly text: string; readonly column: number; readonly padded: boolean };
}

const lastLineWidth = (text: string): number => text.length - text.lastIndexOf('\n') - 1;

export class Lines {
  private readonly lines: Line[] = [];
  /** The indentation of the current line, in levels. */
  level = 0;
  column = 0;

  constructor(private readonly source: string) {}

  get empty(): boolean {
    return this.lines.length === 0;
  }

  start(level: number, afterBlank: boolean): void {
    if (afterBlank && !this.empty) this.lines.push({ code: '' });
    const code = INDENT.repeat(Math.min(level, MAX_INDENT));
    this.lines.push({ code });
    this.level = level;
    this.column = code.length;
  }

  write(text: string): void {
    this.lines.at(-1)!.code += text;
    this.column = text.includes('\n') ? lastLineWidth(text) : this.column + text.length;
  }

  /** Ends the current line with a comment. */
  remark({ text, start }: Comment): void {
    const column = start - this.source.lastIndexOf('\n', start) - 1;
    this.lines.at(-1)!.remark = { text, column, padded: /\s\s/.test(this.source.slice(start - 2, start)) };
  }

  toString(): string {
    for (const run of this.alignedRuns()) {
      const least = run.length > 1 && run.some(({ remark }) => remark!.padded) ? run[0].remark!.column : undefined;
      const column = least && run.reduce((most, { code }) => Math.max(most, lastLineWidth(code) + 1), least);
      for (const line of run)
        line.code += ' '.repeat(column ? column - lastLineWidth(line.code) : 1) + line.remark!.text;
    }
    return this.lines.map(({ code }) => `${code}\n`).join('');
  }

  /** Successive lines with a remark that the author had in one column, with no blank line between them. */
  private alignedRuns(): Line[][] {
    const runs: Line[][] = [];
    let column: number | undefined;
    for (const line of this.lines) {
      if (line.code === '') column = undefined;
      if (!line.remark) continue;
      if (line.remark.column !== column) runs.push([]);
      runs.at(-1)!.push(line);
      column = line.remark.column;
    }
    return runs;
  }
}
