// Puts the pieces on lines. Each choice rests on the text written so far and on line breaks that it keeps, so a second
// run makes the same choices.
import { Lines } from './lines.js';
import type { Outline } from './outline.js';
import { closes, opens, opensBlock, startsLine, type Piece } from './pieces.js';

/** A block or a header that passes this column is spread over lines. Expressions are never broken. */
const WIDTH = 120;
/** Simple statements may share a line up to this column. */
const SHARED_WIDTH = 80;
/** What follows one of these at the end of a line goes a level deeper, up to a limit. */
const HANGING = new Set(['::', '==>', '<==>']);
const MAX_HANG = 4;

/** The inside of a pair of brackets, or the file. Indentation is in levels. */
interface Frame {
  /** Of the closing bracket. The contents are one deeper. */
  readonly outer: number;
  /** Whether this is a block with its braces and items on separate lines. */
  readonly spread: boolean;
  /** Of a line that continues the current item or expression. */
  hang: number;
  /** Whether the current item came on one line, and is too long for it. */
  overlong: boolean;
}

class Layout {
  private readonly pieces: readonly Piece[];
  private readonly frames: Frame[] = [{ outer: -1, spread: true, hang: 0, overlong: false }];
  /** The clauses and braces of the headers that are spread. */
  private readonly forced = new Set<number>();
  /** The last piece of a line that several statements may share. */
  private sharedUntil = -1;
  private afterSpreadBlock = false;

  constructor(
    private readonly outline: Outline,
    private readonly lines: Lines,
  ) {
    this.pieces = outline.pieces;
  }

  place(index: number): void {
    const { outline, lines } = this;
    const piece = this.pieces[index];
    const frame = this.frames.at(-1)!;
    this.planHeader(index);
    this.lead(index, frame);
    if (piece.roles.has('item')) {
      frame.hang = frame.outer + 2;
      frame.overlong = this.overflows(index, outline.itemEnd[index]);
      if (index === 0 || startsLine(piece)) this.planSharing(index);
    }
    if (piece.roles.has('clause')) frame.hang = lines.level + 1;
    if (piece.image === ',' && !frame.spread) frame.hang = frame.outer + 1;
    if (opens(piece)) this.frames.push(this.frameOf(index, frame));
    this.afterSpreadBlock = closes(piece) && this.frames.pop()!.spread;
    if (piece.text) lines.write(piece.text);
  }

  private overflows(first: number, last: number, column = this.lines.column): boolean {
    return this.outline.onOneLine(first, last) && column + this.outline.width(first, last) > WIDTH;
  }

  private frameOf(index: number, around: Frame): Frame {
    const end = this.outline.partner[index];
    const block = opensBlock(this.pieces[index]);
    const overlong = end > index + 1 && (around.overlong || this.overflows(index, end));
    const outer = block ? around.outer + 1 : this.lines.level;
    const spread = block && (overlong || !this.outline.onOneLine(index, end));
    return { outer, spread, hang: outer + 1, overlong: false };
  }

  /** If one clause has a line of its own, or needs it, all do. */
  private planHeader(index: number): void {
    const parts = this.outline.headers.get(index);
    if (!parts) return;
    const begun = parts.some((part) => this.pieces[part].roles.has('clause') && startsLine(this.pieces[part]));
    if (begun || this.overflows(index, parts.at(-1)!, this.lines.column + 1))
      for (const part of parts) this.forced.add(part);
  }

  /** A short line of whole statements without blocks is taken to be meant. */
  private planSharing(first: number): void {
    let last = first;
    for (; this.pieces[last + 1].image !== '' && !startsLine(this.pieces[last + 1]); last++)
      if (opensBlock(this.pieces[last]) || this.outline.closesBlock(last + 1)) return;
    const next = this.pieces[last + 1];
    const whole = next.image === '' || next.roles.has('item') || this.outline.closesBlock(last + 1);
    if (whole && this.lines.column + this.outline.width(first, last) <= SHARED_WIDTH) this.sharedUntil = last;
  }

  /** The line breaks just before a piece. */
  private breaksBefore(index: number, frame: Frame): number {
    const piece = this.pieces[index];
    if (piece.image === 'else' && this.afterSpreadBlock && piece.comments.length === 0) return 0;
    if (index === 0 || startsLine(piece)) return piece.breaks;
    if (this.forced.has(index)) return 1;
    if (!frame.spread || index <= this.sharedUntil) return 0;
    if (!piece.roles.has('item')) return Number(closes(piece) || opensBlock(this.pieces[index - 1]));
    if (this.frames.length > 1) return 1;
    // Declarations that ran together are set apart if one has a body.
    return this.pieces[index - 1].image === '}' || this.pieces[this.outline.itemEnd[index]].image === '}' ? 2 : 1;
  }

  /** The indentation of a line that this piece starts. */
  private levelOf(index: number, frame: Frame): number {
    const piece = this.pieces[index];
    if (piece.image === '') return 0;
    if (closes(piece)) return frame.outer;
    if (piece.roles.has('item') || piece.roles.has('labelled') || opensBlock(piece)) return frame.outer + 1;
    if (piece.roles.has('clause')) return frame.outer + 2;
    if (piece.image === 'else' && this.outline.closesBlock(index - 1)) return frame.outer + 1;
    if (HANGING.has(this.pieces[index - 1].image))
      frame.hang = Math.max(frame.hang, Math.min(this.lines.level + 1, frame.outer + MAX_HANG));
    return frame.hang;
  }

  /** Writes what comes before a piece: its comments, and a line break or a space. */
  private lead(index: number, frame: Frame): void {
    const { lines } = this;
    const piece = this.pieces[index];
    const breaks = this.breaksBefore(index, frame);
    const level = breaks > 0 || startsLine(piece) ? this.levelOf(index, frame) : 0;
    const spaced = this.outline.spaced[index];
    const afterOpener = index > 0 && opens(this.pieces[index - 1]);
    let blankAllowed = !afterOpener;
    let tight = afterOpener && !spaced;
    for (const comment of piece.comments) {
      if (comment.breaks > 0 || lines.empty) {
        lines.start(level + Number(closes(piece)), blankAllowed && comment.breaks > 1);
        lines.write(comment.text);
        blankAllowed = true;
      } else if (comment.text.startsWith('//')) lines.remark(comment);
      else lines.write(tight ? comment.text : ` ${comment.text}`);
      tight = false;
    }
    if (piece.image === '') return;
    const mayStandApart = piece.roles.has('item') || piece.roles.has('clause');
    if (breaks > 0 || lines.empty) lines.start(level, blankAllowed && mayStandApart && breaks > 1);
    else if (spaced || (piece.comments.length > 0 && !closes(piece) && !',;'.includes(piece.image))) lines.write(' ');
  }
}

export function layOut(outline: Outline, source: string): string {
  const lines = new Lines(source);
  const layout = new Layout(outline, lines);
  outline.pieces.forEach((_, index) => layout.place(index));
  return lines.toString();
}
