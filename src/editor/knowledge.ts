// What a thread knows at a statement, in the terms of the source.
import { and, implies, isOperation, ref } from '../core/build.js';
import { availabilityOf } from '../core/linearity.js';
import { printExpr } from '../core/print/expression.js';
import type { Expr, Procedure, Stmt, Variable } from '../core/program.js';
import { renaming, substitute } from '../core/substitute.js';
import { typeName } from '../core/types.js';
import { outerStatements, someExpr } from '../core/walk.js';
import { readProgram } from '../front/lam/read.js';
import type { Decl } from '../front/lam/syntax/ast.js';
import type { Overlay } from '../front/lam/syntax/load.js';
import { Annotated } from '../infer/plan.js';
import { distinctLayers, isYielding, Layer } from '../rules/layers/layer.js';
import { Diagnostics, type Detail } from '../source/diagnostic.js';
import { encloses, lineOf, type SourceFile, type Span } from '../source/source.js';
import { isLasting, variablesOf, type Fact } from './facts.js';
import { Flow } from './flow.js';
import type { Spot } from './spots.js';

/** A statement has one for each layer, and one of an inline procedure has one for each call. */
export interface Knowledge {
  readonly procedure: string;
  readonly layer: number;
  /** Each row has where a fact comes from, and the fact. */
  readonly sections: readonly Detail[];
}

// It does nothing, exists at every layer, and shows where the spot ends up in the core program.
const MARKER = 'assert true; ';

function placeName(span: Span, home: SourceFile): string {
  return span.file === home ? `line ${lineOf(span)}` : `${span.file.path.split(/[\\/]/).at(-1)}:${lineOf(span)}`;
}

/** The facts without the front end's temporaries. One about other generated state is left out. */
function inSourceTerms(facts: readonly Fact[], names: ReadonlyMap<Variable, Variable>): Fact[] {
  const defined = ({ formula }: Fact): Variable | undefined => {
    const [left] = formula.args;
    return isOperation(formula, 'eq') && left.kind === 'variable' && left.variable.generated
      ? left.variable
      : undefined;
  };
  const definitions = facts.filter((fact) => fact.origin.kind === 'step' && defined(fact));
  const present = new Map<Variable, Expr>();
  for (const fact of definitions)
    if (!fact.until && fact.given.length === 0) present.set(defined(fact)!, substitute(fact.formula.args[1], present));
  const named = renaming(names);
  return facts
    .filter((fact) => !definitions.includes(fact))
    .map((fact) => {
      const spell = (expr: Expr): Expr => substitute(fact.until ? expr : substitute(expr, present), named);
      return { ...fact, formula: spell(fact.formula), given: fact.given.map(spell) };
    })
    .filter((fact) => !variablesOf(fact).some(({ generated }) => generated))
    .filter(({ formula }) => someExpr(formula, ({ kind }) => kind === 'variable' || kind === 'apply'));
}

function rowOf({ formula, given, origin, until }: Fact, home: SourceFile): string[] {
  const notes = [
    ...(origin.note ? [origin.note] : []),
    ...(until ? [`before ${placeName(until.span, home)} writes ${until.variable.name}`] : []),
  ];
  const text = printExpr(given.length > 0 ? implies(and(given), formula) : formula);
  return [
    `${origin.kind}, ${placeName(origin.span, home)}`,
    notes.length > 0 ? `${text}  // ${notes.join('; ')}` : text,
  ];
}

function permissionRows(procedure: Procedure, stmt: Stmt): string[][] {
  return [...availabilityOf(procedure).before(stmt)]
    .filter(({ generated }) => !generated)
    .map((variable) => [
      'permission',
      `${printExpr(ref(variable))}: ${typeName(variable.type)}  // no other thread or variable holds it`,
    ]);
}

/** The locals of other inline procedures, and of other calls of this one, go by names such as `Peek.r`. */
function foreignLocals(
  { locals }: Procedure,
  declarations: readonly Decl[],
  marker: Stmt,
  markers: readonly Stmt[],
): [Variable, Variable][] {
  return locals.flatMap((local): [Variable, Variable][] => {
    const home = local.span && declarations.find(({ span }) => encloses(span, local.span!));
    if (home?.kind !== 'proc' || local.generated) return [];
    const copies = locals.filter(({ span }) => span === local.span);
    const isOwn =
      encloses(home.span, marker.span) &&
      (copies.length !== markers.length || copies[markers.indexOf(marker)] === local);
    const isCaller = home.modifier !== 'inline';
    return isOwn || isCaller ? [] : [[local, { ...local, name: `${home.name.text}.${local.name}` }]];
  });
}

function sectionsAt(
  flow: Flow,
  names: ReadonlyMap<Variable, Variable>,
  procedure: Procedure,
  marker: Stmt,
  stmt: Stmt | undefined,
): Detail[] {
  const arrival = flow.arrivals.get(marker);
  if (!arrival) return [{ heading: 'No path leads here.' }];
  const home = marker.span.file;
  const section = (heading: string, facts: readonly Fact[], more: readonly string[][] = []): Detail[] => {
    const rows = [...facts.map((fact) => rowOf(fact, home)), ...more];
    return rows.length > 0 ? [{ heading, rows }] : [];
  };
  const known = inSourceTerms(arrival, names);
  const present = known.filter(({ until }) => !until);
  const onArrival = section('On arrival:', present, permissionRows(procedure, marker));
  const sections = [
    ...(onArrival.length > 0 ? onArrival : [{ heading: 'Nothing is known of the state on arrival.' }]),
    ...section(
      'Earlier in this fragment:',
      known.filter(({ until }) => until && !until.variable.generated),
    ),
  ];
  const resumed = stmt && flow.resumptions.get(stmt);
  if (!resumed) return sections;
  const after = inSourceTerms(resumed, names).filter(({ until }) => !until);
  const texts = new Set(after.map((fact) => rowOf(fact, home)[1]));
  const lost = present.filter((fact) => !texts.has(rowOf(fact, home)[1]));
  const added = after.filter(({ origin }) => origin.kind !== 'invariant' && !origin.kind.startsWith('gate of'));
  const own = added.filter((fact) => !isLasting(fact) || !arrival.some(({ origin }) => origin === fact.origin));
  const yields = stmt.kind !== 'while' || isYielding(stmt);
  const where = stmt.kind === 'while' ? 'at the head of the loop' : 'at the yield';
  return [
    ...sections,
    ...section(`Forgotten ${where}${yields ? ', where other threads run' : ''}:`, lost),
    ...section(`Stated ${where}:`, yields ? own : own.filter(({ origin }) => origin.kind === 'loop invariant')),
  ];
}

/** Highest layer first. Empty if the program has an error, or nothing runs the statement. */
export function knowledgeAt({ span, stmt, chained }: Spot, overlay?: Overlay): Knowledge[] {
  const marked = new Annotated(span.file, [
    { at: span.start, text: chained ? `{ ${MARKER}` : MARKER },
    ...(chained ? [{ at: span.end, text: ' }' }] : []),
  ]);
  const { sources, result } = readProgram(marked.file, new Diagnostics(), overlay);
  const program = result?.program;
  if (!program) return [];
  const startsAt = ({ span: own }: Stmt, offset: number): boolean => own.file === marked.file && own.start === offset;
  const markerStart = span.start + (chained ? 2 : 0);
  const isMarker = (one: Stmt): boolean => one.kind === 'assert' && startsAt(one, markerStart);
  const isSpot = (one: Stmt): boolean => one.kind === stmt?.kind && startsAt(one, stmt.span.start + MARKER.length);
  return distinctLayers(program)
    .reverse()
    .flatMap((number) => {
      const layer = new Layer(program, number);
      return layer.program.procedures.flatMap((procedure) => {
        const statements = outerStatements(procedure.body ?? []);
        const markers = statements.filter(isMarker);
        if (markers.length === 0) return [];
        const flow = new Flow(procedure, layer);
        return statements.flatMap((marker, index): Knowledge[] => {
          if (!isMarker(marker)) return [];
          const names = new Map([
            ...flow.temporaries,
            ...foreignLocals(procedure, sources.declarations, marker, markers),
          ]);
          const sections = sectionsAt(flow, names, procedure, marker, statements.slice(index).find(isSpot));
          return [{ procedure: procedure.name, layer: number, sections }];
        });
      });
    });
}
