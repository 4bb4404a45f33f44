// Where no other thread exists. Without clients, `main` is alone until it may have run an `async`, and so is a procedure that
// only such code calls. The arms of a `par` have company, but they start within the statement and have ended after it.
import { globalsWritten } from '../../core/footprint.js';
import { isMain, type Call, type Procedure, type Program, type Stmt, type Variable } from '../../core/program.js';
import { memoize } from '../../core/types.js';
import { bodiesOf, callsOf, outerStatements } from '../../core/walk.js';

/** A procedure stands for its entry and its exit. */
export type Place = Stmt | Call | Procedure;

const calleesOf = (body: readonly Stmt[]): Procedure[] =>
  body.flatMap(callsOf).flatMap(({ callee }) => (callee.kind === 'procedure' ? [callee] : []));

const statementsOf = memoize(({ body = [] }: Procedure) => outerStatements(body));

function withCallees(procedures: readonly Procedure[]): Set<Procedure> {
  const found = new Set(procedures);
  for (const procedure of found) for (const callee of calleesOf(statementsOf(procedure))) found.add(callee);
  return found;
}

/** The statements of `main` that run before any `async` can have, with all inside them. */
function beforeChildren(body: readonly Stmt[], spawns: (stmt: Stmt) => boolean): Stmt[] {
  const first = body.findIndex(spawns);
  if (first < 0) return outerStatements(body);
  const inside = body[first].kind === 'while' ? [] : bodiesOf(body[first]);
  return [...outerStatements(body.slice(0, first)), ...inside.flatMap((part) => beforeChildren(part, spawns))];
}

export class Solitude {
  /** The `main` that one thread runs once, if there is one. */
  readonly main?: Procedure;
  /** Whether nothing runs before that starts. */
  readonly startsAlone: boolean;
  private readonly places = new Map<Place, Place>();

  /** `program` is a layer of `whole`. */
  constructor(program: Program, whole: Program) {
    const { procedures, conventions } = program;
    const called = new Set(calleesOf(procedures.flatMap(statementsOf)));
    const main = (this.main = procedures.find((one) => isMain(one) && !one.exported && !called.has(one)));
    this.startsAlone = Boolean(main) && !procedures.some(({ exported, idleAtStart }) => exported && !idleAtStart);
    // The checker itself writes a table of calls, which no footprint shows.
    const isOpen = whole.procedures.some(({ exported, calls }) => exported || calls);
    if (!main?.body || !conventions.hasInitialState || isOpen) return;

    const isSpawn = ({ kind }: Stmt): boolean => kind === 'async';
    const spawning = memoize((one: Procedure) =>
      [...withCallees([one])].some((inner) => !inner.body || statementsOf(inner).some(isSpawn)),
    );
    const spawns = (stmt: Stmt): boolean =>
      outerStatements([stmt]).some((inner) => isSpawn(inner) || calleesOf([inner]).some(spawning));
    const own = new Set(beforeChildren(main.body, spawns));
    const reached = withCallees([main]);
    const accompanied = withCallees([
      ...procedures.filter((procedure) => procedure.mover || !reached.has(procedure)),
      ...calleesOf(statementsOf(main).filter((stmt) => !own.has(stmt))),
      ...calleesOf(procedures.flatMap(statementsOf).filter(({ kind }) => kind === 'par')),
    ]);
    const alone = [...reached].filter((procedure) => !accompanied.has(procedure) && !spawning(procedure));
    for (const procedure of alone) this.places.set(procedure, procedure);
    for (const stmt of [...own, ...alone.flatMap(statementsOf)])
      for (const place of [stmt, ...callsOf(stmt)]) this.places.set(place, stmt);
  }

  /** Whether no other thread exists on arrival at the place, nor on leaving it. */
  has(place: Place): boolean {
    return this.places.has(place);
  }

  /** The globals that can change while a statement runs, or the one that has the call. All of them, if it has company. */
  changedBy(place: Stmt | Call): readonly Variable[] | undefined {
    const stmt = this.places.get(place) as Stmt | undefined;
    if (!stmt) return undefined;
    const callees = [...withCallees(calleesOf(outerStatements([stmt])))];
    const code = [[stmt], ...callees.flatMap(({ body, spec }) => [body!, spec.body])];
    return [...new Set(code.flatMap(globalsWritten))];
  }
}
