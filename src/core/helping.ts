// Helping: one thread's step is the linearization point of another's call. The rule is in docs/linearizability.md.
import type { Diagnostics } from '../source/diagnostic.js';
import { globalsOf, globalsTouched, globalsWritten } from './footprint.js';
import type { Names } from './names.js';
import { covers, isMain, type Draft, type Procedure, type Program, type Stmt, type Variable } from './program.js';
import { BOOL, mapType, THREAD, type Constructor, type Datatype, type MapType } from './types.js';
import { callsOf, mapBodies, outerStatements } from './walk.js';

export const STATUS_FIELDS = ['pending', 'done'];

/** In an instance, a parameter that shadows `a.x` is called `a.x` too. Its field is `x`, as the module wrote it. */
export function fieldName({ name }: Variable): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

/** The ghost table of a procedure's calls, by thread. A record holds the status, the inputs, and then the results. */
export function makeCallTable({ name, inputs, outputs, layer, span }: Procedure, names: Names): Variable {
  const constructors: Constructor[] = [];
  const datatype: Datatype = { kind: 'datatype', name: names.declare({}, `${name}Call`), constructors };
  const parameters = [...inputs, ...outputs].map((variable) => ({ name: fieldName(variable), type: variable.type }));
  const status = STATUS_FIELDS.map((field) => ({ name: field, type: BOOL }));
  constructors.push({ name: datatype.name, datatype, fields: [...status, ...parameters] });
  return { name, type: mapType(THREAD, datatype), scope: 'global', layers: { low: layer, high: layer }, span };
}

export function recordOf(table: Variable): Constructor {
  return ((table.type as MapType).value as Datatype).constructors[0];
}

export function isLinearize(stmt: Stmt): boolean {
  return stmt.kind === 'linearize';
}

export function helps({ body }: Procedure): boolean {
  return outerStatements(body ?? []).some(isLinearize);
}

/** The procedures whose calls a `linearize` of this layer can act on. */
export function helpedAt(procedures: readonly Procedure[], layer: number): Procedure[] {
  return procedures.filter((procedure) => procedure.calls && procedure.layer === layer);
}

/** Gives each `linearize` its footprint, which is known only once all the tables are. */
export function completeLinearize(procedures: readonly Draft<Procedure>[]): void {
  for (const procedure of procedures.filter(helps)) {
    const written = helpedAt(procedures, procedure.layer).flatMap(({ calls, spec }) => [
      calls!,
      ...globalsWritten(spec.body),
    ]);
    const complete = (body: readonly Stmt[]): Stmt[] =>
      body.map((stmt) =>
        stmt.kind === 'linearize' ? { ...stmt, writes: [...new Set(written)] } : mapBodies(stmt, complete),
      );
    procedure.body = complete(procedure.body!);
  }
}

function checkHelped({ name, span, spec, inputs, outputs, layer, body }: Procedure, diagnostics: Diagnostics): void {
  const subject = `\`${name}\`, whose calls another thread can linearize,`;
  if (spec.implicit)
    diagnostics.error('type', span, `${subject} has no action`, 'add `refines ACTION`, or do not use its table');
  if ([...inputs, ...outputs, ...globalsTouched(spec.body)].some(({ linear }) => linear))
    diagnostics.error('unsupported', span, `${subject} cannot have permissions in its signature or its action`);
  // The table would not learn of a callee's commit when it happens.
  for (const { callee, span: at } of outerStatements(body ?? []).flatMap(callsOf)) {
    if (callee.kind === 'procedure' && callee.layer === layer && !callee.spec.implicit)
      diagnostics.error(
        'unsupported',
        at,
        `${subject} cannot call \`${callee.name}\`, which has an action too`,
        INLINE,
      );
  }
}

const INLINE = 'make the callee an `inline proc`, or give the two different layers';

/** Whether a translation that has yet to run puts a yield in the statement. */
type WillYield = (stmt: Stmt) => boolean;

function checkHelper(
  procedure: Procedure,
  { procedures }: Program,
  diagnostics: Diagnostics,
  willYield: WillYield,
): void {
  const { layer, mover } = procedure;
  const statements = outerStatements(procedure.body!);
  const { span } = statements.find(isLinearize)!;
  if (mover) diagnostics.error('type', span, '`linearize` cannot stand in a mover procedure');
  if (helpedAt(procedures, layer).length === 0) {
    const help = 'say which thread has one, as in `invariant offer != nobody ==> Push[offer].pending;`';
    diagnostics.error(
      'type',
      span,
      `no table of calls is used at layer ${layer}, so no call is known to be pending`,
      help,
    );
  }
  // The bookkeeping of refinement is cut only at loops that yield.
  const pauses = (stmt: Stmt): boolean =>
    stmt.kind === 'yield' ? stmt.layers.some((range) => covers(range, layer)) : willYield(stmt);
  for (const loop of statements) {
    const inside = loop.kind === 'while' ? outerStatements(loop.body) : [];
    if (inside.some(isLinearize) && !inside.some(pauses))
      diagnostics.error('unsupported', loop.span, 'a loop that has a `linearize` must have a `yield`');
  }
  // Main's gate is proved stable under one action from a state that meets the invariants, and not under two.
  if (procedures.some((other) => isMain(other) && other.layer === layer && !other.spec.implicit))
    diagnostics.error('unsupported', span, '`linearize` cannot be used at a layer where `main` refines an action');
}

export function checkHelping(program: Program, diagnostics: Diagnostics, willYield: WillYield): void {
  const involved = program.procedures.filter((procedure) => procedure.calls || helps(procedure));
  if (involved.length === 0) return;
  for (const procedure of involved) {
    if (procedure.calls) checkHelped(procedure, diagnostics);
    if (helps(procedure)) checkHelper(procedure, program, diagnostics, willYield);
  }
  // A caller of the same layer would take the callee to commit where the invariants hold, and could nest two records.
  for (const caller of program.procedures) {
    for (const { callee, span } of outerStatements(caller.body ?? []).flatMap(callsOf)) {
      if (callee.kind !== 'procedure' || callee.layer !== caller.layer || !involved.includes(callee)) continue;
      const message = `\`${callee.name}\` takes part in helping, so a procedure of its own layer cannot call it`;
      diagnostics.error('unsupported', span, message, INLINE);
    }
  }
  const tables = involved.map(({ calls }) => calls);
  for (const { formula, span } of program.init) {
    if (globalsOf(formula).some((global) => tables.includes(global)))
      diagnostics.error('type', span, 'the initial state cannot depend on a table of calls, which starts empty');
  }
}
