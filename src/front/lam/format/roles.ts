// What the syntax tree says about tokens that look alike. Nodes are told by their shape, so that a new declaration or
// statement needs no case here.
import type { Span } from '../../../source/source.js';
import type { Block, Layers, Name, VariableDecl } from '../syntax/ast.js';
import type { Label } from '../syntax/script-ast.js';
import type { Piece, Role } from './pieces.js';

/** The fields of any node that matter here. */
interface Node {
  readonly kind?: string;
  readonly span?: Span;
  readonly text?: string;
  readonly name?: Name;
  readonly args?: readonly unknown[];
  readonly parameters?: readonly Name[];
  readonly fields?: readonly unknown[];
  readonly members?: readonly { readonly name: Name }[];
  readonly inputs?: readonly unknown[];
  readonly layers?: Layers;
  readonly linear?: VariableDecl['linear'];
  readonly formula?: unknown;
  readonly modifies?: readonly Name[];
  readonly statements?: Block['statements'];
  readonly labels?: readonly Label[];
}

/** Without recursion: a long chain of operators is a deep tree. */
function nodesOf(tree: object): Set<Node> {
  const nodes = new Set<Node>([tree]);
  for (const node of nodes)
    for (const child of Object.values(node) as unknown[])
      if (typeof child === 'object' && child !== null && !('file' in child)) nodes.add(child);
  return nodes;
}

export function assignRoles(pieces: readonly Piece[], tree: readonly { readonly span: Span }[]): void {
  const starts = new Map(pieces.map(({ start }, index) => [start, index]));
  const first = (span: Span): number => starts.get(span.start)!;
  const mark = (index: number, role: Role): void => void pieces[index].roles.add(role);
  const next = (from: number, wanted: (image: string) => boolean): number => {
    while (!wanted(pieces[from].image)) from++;
    return from;
  };
  // The span of an expression takes in the parentheses around it.
  const bare = (span: Span): number => next(first(span), (image) => image !== '(');

  for (const { span } of tree) mark(first(span), 'item');
  for (const node of nodesOf(tree)) {
    const { kind, span, name } = node;
    if (span && node.text !== undefined) mark(first(span), 'name');
    // A qualified name is several tokens, and what follows it attaches to the last.
    if (span && node.text?.includes('.')) mark(first(span) + 2 * (node.text.split('.').length - 1), 'name');
    if (span && kind === 'unary') mark(bare(span), 'prefix');
    if (span && (kind === 'setOf' || kind === 'seqOf')) mark(bare(span), 'literal');
    if (span && !kind && node.formula) mark(first(span), 'clause');
    if (name && !kind && node.args?.length)
      mark(
        next(first(name.span), (image) => image === '<'),
        'angle',
      );
    if (name && node.parameters) mark(first(name.span) + 1, 'angle');
    if (name && node.fields) mark(first(name.span), 'item');
    // Fields stay on the lines that the author gave them.
    for (const member of node.members ?? []) {
      const start = first(member.name.span) - Number(pieces[first(member.name.span) - 1].image === 'const');
      if (pieces[start - 1].image === '{' || pieces[start].breaks > 0) mark(start, 'item');
    }
    if (name && node.inputs) {
      const parenthesis = next(first(name.span), (image) => image === '(');
      mark(parenthesis, 'attached');
    }
    if (node.linear?.domain) mark(first(node.linear.span) + 1, 'attached');
    if (node.labels && !kind) mark(first((node.labels[0].within ?? node.labels[0].name).span) - 1, 'item');
    for (const modified of node.modifies ?? [])
      if (pieces[first(modified.span) - 1].image !== ',') mark(first(modified.span) - 1, 'clause');
    // The tree has a block without braces around the `if` of an `else if`.
    if (span && node.statements && pieces[first(span)].image === '{') {
      for (const statement of node.statements) {
        mark(first((statement.label ?? statement).span), 'item');
        if (statement.label) mark(first(statement.span), 'labelled');
      }
    }
  }
}

/** Marks the `>` that ends a type. In `set<int>= {}` and `set<set<int>>` it is half of a token. */
export function closeAngles(pieces: readonly Piece[]): Piece[] {
  let depth = 0;
  const close = (piece: Piece): Piece[] => {
    if (piece.roles.has('angle')) depth++;
    if (depth === 0 || !piece.image.startsWith('>')) return [piece];
    depth--;
    const angle: Piece = { ...piece, image: '>', text: '>', roles: new Set(['attached']) };
    if (piece.image === '>') return [angle];
    const image = piece.image.slice(1);
    return [angle, ...close({ image, text: image, start: piece.start + 1, comments: [], roles: new Set(), breaks: 0 })];
  };
  return pieces.flatMap(close);
}
