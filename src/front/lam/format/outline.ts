// What layout must know ahead: where brackets and items end, where spaces go, and how wide a stretch is on one line.
import { closes, opens, opensBlock, startsLine, type Piece } from './pieces.js';

const NO_SPACE_BEFORE = new Set([',', ';', ':', '.', '..', '@']);
const NO_SPACE_AFTER = new Set(['.', '..', '@']);

/** Pieces are named by their index. */
export class Outline {
  /** For a bracket, the one that matches it. */
  readonly partner: number[];
  /** For the first piece of an item, its last. */
  readonly itemEnd: number[];
  /** For the first clause of an item, all its clauses and then the brace of its body. */
  readonly headers = new Map<number, number[]>();
  /** Whether a space goes before a piece that does not start a line. */
  readonly spaced: boolean[];
  private readonly widths: number[] = [];
  private readonly breaks: number[] = [];

  constructor(readonly pieces: readonly Piece[]) {
    this.partner = pieces.map(() => -1);
    this.itemEnd = pieces.map(() => -1);
    this.match();
    this.spaced = pieces.map((_, index) => index > 0 && this.needsSpace(index));
    let width = 0;
    let breaks = 0;
    pieces.forEach((piece, index) => {
      if (index > 0 && piece.comments.length === 0 && this.joins(index)) piece.breaks = 0;
      for (const { text } of piece.comments) width += text.length + 1;
      if (startsLine(piece) || piece.comments.some(({ text }) => text.includes('\n'))) breaks++;
      this.widths.push((width += piece.text.length + Number(this.spaced[index])));
      this.breaks.push(breaks);
    });
  }

  closesBlock(index: number): boolean {
    return this.pieces[index].image === '}' && opensBlock(this.pieces[this.partner[index]]);
  }

  /** From the start of `first` to the end of `last`. */
  width(first: number, last: number): number {
    return this.pieces[first].text.length + this.widths[last] - this.widths[first];
  }

  onOneLine(first: number, last: number): boolean {
    return this.breaks[first] === this.breaks[last];
  }

  private match(): void {
    const levels: { readonly opener: number; item?: number; header?: number[] }[] = [{ opener: -1 }];
    this.pieces.forEach((piece, index) => {
      const level = levels.at(-1)!;
      const startsItem = piece.roles.has('item');
      if (level.item !== undefined && (startsItem || closes(piece) || piece.image === ''))
        this.itemEnd[level.item] = index - 1;
      if (startsItem) [level.item, level.header] = [index, undefined];
      if (piece.roles.has('clause') && !level.header) this.headers.set(index, (level.header = []));
      if (piece.roles.has('clause') || opensBlock(piece)) level.header?.push(index);
      if (opens(piece)) levels.push({ opener: index });
      if (closes(piece)) [this.partner[index], this.partner[level.opener]] = [levels.pop()!.opener, index];
    });
  }

  private needsSpace(index: number): boolean {
    const [before, piece] = [this.pieces[index - 1], this.pieces[index]];
    if (opens(before)) return opensBlock(before);
    if (closes(piece)) return this.closesBlock(index);
    if (NO_SPACE_BEFORE.has(piece.image) || NO_SPACE_AFTER.has(before.image)) return false;
    if (before.image === '!' || before.roles.has('prefix') || before.roles.has('angle')) return false;
    if (piece.roles.has('attached') || piece.roles.has('angle')) return false;
    if (piece.image === '(') return !before.roles.has('name');
    if (piece.image === '[') return piece.roles.has('literal');
    return !this.inLayerRange(index);
  }

  /** Whether this is within the brackets of `@[a,b]`, or is the closing one. */
  private inLayerRange(index: number): boolean {
    return [2, 3, 4, 5].some(
      (back) => this.pieces[index - back]?.image === '@' && this.pieces[index - back + 1].image === '[',
    );
  }

  /** Whether a line break before this piece can only be a slip. */
  private joins(index: number): boolean {
    const [before, piece] = [this.pieces[index - 1], this.pieces[index]];
    if (this.partner[index] === index - 1 || this.inLayerRange(index)) return true;
    if (opensBlock(piece)) return !piece.roles.has('item') && before.image !== ';';
    return !this.spaced[index] && !opens(before) && !closes(piece);
  }
}
