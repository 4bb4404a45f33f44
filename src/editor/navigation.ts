// Go to definition, and the outline.
import { canonicalPath } from '../source/files.js';
import { excerpt, SourceFile, type Span } from '../source/source.js';
import { analyse, type Subject } from './analysis.js';
import { extentOf, siteOf, touches, type Extent, type Site } from './positions.js';
import { occurrenceAt } from './resolve.js';
import { entitiesOf, type Entity, type EntityKind } from './symbols.js';

export interface Heading {
  readonly kind: EntityKind | 'fact' | 'tactic';
  readonly name: string;
  readonly detail?: string;
  readonly range: Extent;
  readonly selectionRange: Extent;
  readonly children: readonly Heading[];
}

export function definition(subject: Subject, offset: number): Site | undefined {
  const analysis = analyse(subject);
  const link = analysis.links.find(({ span }) => touches(span, analysis.file, offset));
  if (link) {
    const exists = analysis.files.some(({ path }) => canonicalPath(path) === canonicalPath(link.path));
    return exists ? siteOf(new SourceFile(link.path, '').span(0)) : undefined;
  }
  const entity = occurrenceAt(analysis, offset)?.entity;
  return entity && siteOf(entity.name.span);
}

function headingOf({ kind, name, span, signature, members = [] }: Entity): Heading {
  const [range, selectionRange] = [span, name.span].map(extentOf);
  return { kind, name: name.text, detail: signature, range, selectionRange, children: members.map(headingOf) };
}

function quotation(kind: Heading['kind'], span: Span): Heading {
  const range = extentOf(span);
  return { kind, name: excerpt(span, 60).replace(/;$/, ''), range, selectionRange: range, children: [] };
}

export function outline(subject: Subject): Heading[] {
  const { file, declarations, tactics } = analyse(subject);
  if (tactics) return tactics.map(({ span }) => quotation('tactic', span));
  return declarations
    .filter(({ span }) => span.file === file)
    .flatMap((decl) => (entitiesOf(decl).length > 0 ? entitiesOf(decl).map(headingOf) : quotation('fact', decl.span)));
}
