import { Diagnostics } from '../../../source/diagnostic.js';
import { MAX_FILE_BYTES } from '../../../source/limits.js';
import { withEndsAtEqualPlaces } from '../../../source/line-ends.js';
import { SourceFile, type Span } from '../../../source/source.js';
import { layOut } from './layout.js';
import { Outline } from './outline.js';
import { piecesOf, type Piece } from './pieces.js';
import { assignRoles, closeAngles } from './roles.js';

export type Parser = (file: SourceFile, diagnostics: Diagnostics) => readonly { readonly span: Span }[];

function read(file: SourceFile, parse: Parser, diagnostics: Diagnostics): Piece[] | undefined {
  const tree = parse(file, diagnostics);
  if (diagnostics.any) return undefined;
  const pieces = piecesOf(file);
  assignRoles(pieces, tree);
  return closeAngles(pieces);
}

function sameContents(before: readonly Piece[], after: readonly Piece[]): boolean {
  const texts = (pieces: readonly Piece[]): string[] =>
    pieces.flatMap((piece) => [...piece.comments, piece].map(({ text }) => text));
  const [old, fresh] = [texts(before), texts(after)];
  return old.length === fresh.length && old.every((text, index) => text === fresh[index]);
}

/** The formatted text, with the file's own line ends. There is none if an error is reported. */
export function formatSource(file: SourceFile, parse: Parser, diagnostics: Diagnostics): string | undefined {
  const source = file.text.replace(/\r\n?/g, '\n');
  const pieces = read(new SourceFile(file.path, source), parse, diagnostics);
  if (!pieces) return undefined;
  const text = layOut(new Outline(pieces), source);
  const result = withEndsAtEqualPlaces(file.text, text);
  if (result === file.text) return result;
  if (Buffer.byteLength(result) > MAX_FILE_BYTES) {
    const message = `${file.path} would be larger than ${MAX_FILE_BYTES / 1e6} MB once formatted`;
    diagnostics.error('limit', file.span(0), message);
    return undefined;
  }
  const reread = read(new SourceFile(file.path, text), parse, new Diagnostics());
  if (!reread || !sameContents(pieces, reread))
    throw new Error(`formatting would change the tokens or comments of ${file.path}, so it is left as it is`);
  return result;
}
