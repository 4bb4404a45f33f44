// A transaction that reads memory as it goes. It commits if each cell that it wrote is unchanged since it first touched it.
import type { Diagnostics } from '../../source/diagnostic.js';
import type { Span } from '../../source/source.js';
import { and, assignment, conditional, differ, entry, equal, FALSE, implies, not } from '../../core/build.js';
import { provided, quantified, ref } from '../../core/build.js';
import { whereMayHold } from '../../core/cfg.js';
import { globalsTouched, globalsWritten } from '../../core/footprint.js';
import type { Clause, Expr, Location, Stmt, StmtOf } from '../../core/program.js';
import { mapExpressions } from '../../core/substitute.js';
import { mapBodies } from '../../core/walk.js';
import { overlaid, readThrough, storedBy, storesIn, withKeys, type Overlay } from '../cells.js';
import { counted, Marks, termIn, type Allocator, type Phases, type Versioned, type Versions } from './workspace.js';

/** The locals that track the cells of one kind. */
class Log {
  readonly wrote: Marks;
  private readonly touched: Marks;
  /** The cells that were found to have changed between two accesses. */
  private readonly stale: Marks;
  private readonly own: Expr;
  private readonly original: Expr;
  private readonly stamp: Expr;

  constructor(
    readonly versioned: Versioned,
    allocate: Allocator,
  ) {
    const { cells, version } = versioned;
    [this.wrote, this.touched, this.stale] = ['wrote', 'touched', 'stale'].map((s) => new Marks(cells, s, allocate));
    [this.own, this.original] = ['own', 'original'].map((s) =>
      ref(allocate(`${cells.name}_${s}`, cells.tableOf(cells.type))),
    );
    this.stamp = ref(allocate(`${cells.name}_stamp`, version.type));
  }

  /** Memory, with the transaction's own writes on top. */
  get view(): Overlay {
    const { cells } = this.versioned;
    return { cells, valueAt: (keys) => conditional(this.wrote.has(keys), entry(this.own, ...keys), cells.at(keys)) };
  }

  get originals(): Overlay {
    return { cells: this.versioned.cells, valueAt: (keys) => entry(this.original, ...keys) };
  }

  begin(span: Span): Stmt[] {
    return [this.wrote, this.touched, this.stale].map((marks) => marks.clear(span));
  }

  /** A stale cell dooms the commit anyway. A read updates its original, so that a proof need not tell the cases apart. */
  touch(location: Location, reads: boolean, span: Span): Stmt {
    const { cells, version } = this.versioned;
    const keys = cells.keysOf(location);
    const original = entry(this.original, ...keys);
    const noted = assignment(original, cells.at(keys), span);
    const updated = reads ? provided(not(this.wrote.has(keys)), [noted], span) : [];
    return {
      kind: 'if',
      condition: this.touched.has(keys),
      then: provided(differ(cells.at(keys), original), [this.stale.add(keys, span), ...updated], span),
      else: [
        this.touched.add(keys, span),
        noted,
        assignment(entry(this.stamp, ...keys), entry(ref(version), ...keys), span),
      ],
      span,
    };
  }

  write(location: Location, value: Expr, span: Span): Stmt[] {
    const keys = this.versioned.cells.keysOf(location);
    return [assignment(entry(this.own, ...keys), value, span), this.wrote.add(keys, span)];
  }

  get unchanged(): Expr {
    const { cells, version } = this.versioned;
    const variables = cells.anyKeys();
    const keys = variables.map(ref);
    const same = [
      not(this.stale.has(keys)),
      equal(cells.at(keys), entry(this.original, ...keys)),
      equal(entry(ref(version), ...keys), entry(this.stamp, ...keys)),
    ];
    return quantified('forall', variables, implies(this.wrote.has(keys), and(same)));
  }
}

/** With `layer`, a loop that cannot have written yet gets an invariant of that layer which says so. */
export function ignoringWar(
  { body, span }: StmtOf<'block'>,
  versions: Versions,
  allocate: Allocator,
  layer: number | undefined,
  diagnostics: Diagnostics,
): Phases {
  const stores = storesIn(body);
  const logs = versions.all
    .filter(({ cells }) => stores.some((location) => cells.holds(location)))
    .map((versioned) => new Log(versioned, allocate));
  const logOf = (location: Expr): Log | undefined => logs.find(({ versioned }) => versioned.cells.holds(location));
  const dirty = new Map(
    logs.map((log) => [
      log,
      whereMayHold(
        body,
        false,
        (stmt, before) => before || (storedBy(stmt) !== undefined && logOf(storedBy(stmt)!) === log),
      ),
    ]),
  );

  const originals = logs.map((log) => log.originals);
  const seenAt = (stmt: Stmt, expr: Expr): Expr =>
    overlaid(
      expr,
      logs.filter((log) => dirty.get(log)!.has(stmt)).map(({ view }) => view),
      (inner) => {
        const term = termIn(inner);
        if (!term) return undefined;
        const location = withKeys(inner.args[0], (key) => seenAt(stmt, key));
        if (term === 'original') return readThrough(location, originals);
        const log = logOf(location);
        return log ? log.wrote.has(log.versioned.cells.keysOf(location)) : FALSE;
      },
    );
  const seen = (stmt: Stmt): Stmt => mapExpressions([stmt], (expr) => seenAt(stmt, expr))[0];
  const access = (stmt: Stmt): Stmt[] => {
    const [stored, loaded] = [storedBy(stmt), stmt.kind === 'assign' ? stmt.values[0] : undefined];
    const log = logOf(stored ?? loaded ?? FALSE);
    if (stored) return [log!.touch(stored, false, stmt.span), ...log!.write(stored, loaded!, stmt.span)];
    const around = loaded && logs.find(({ versioned }) => versioned.cells.meets(loaded) === 'around');
    if (around)
      diagnostics.error(
        'unsupported',
        loaded.span ?? stmt.span,
        `under \`ignore_war\` this reads several locations at once, of which the transaction writes \`${around.versioned.cells.text}\``,
        'read them one by one, or use `transaction snapshot`',
      );
    return [...(log ? [log.touch(loaded!, true, stmt.span)] : []), { ...seen(stmt), labels: undefined }];
  };
  const translate = (code: readonly Stmt[]): Stmt[] =>
    code.map((stmt): Stmt => {
      if (stmt.kind === 'if' || stmt.kind === 'block') return mapBodies(stmt, translate);
      if (stmt.kind === 'while') {
        const rewritten = (clause: Clause): Clause => ({ ...clause, formula: seenAt(stmt, clause.formula) });
        const clean = logs
          .filter((log) => layer && !dirty.get(log)!.has(stmt))
          .map(({ wrote }) => equal(ref(wrote.variable), wrote.none))
          .map((formula) => ({
            formula: { ...formula, span: stmt.span },
            layers: { low: layer!, high: layer! },
            span: stmt.span,
          }));
        const invariants = [...stmt.invariants.map(rewritten), ...clean];
        return { ...stmt, invariants, measures: stmt.measures.map(rewritten), body: translate(stmt.body) };
      }
      if (globalsTouched([stmt]).length === 0) return seen(stmt);
      return { kind: 'atomic', locals: [], body: access(stmt), span: stmt.span, labels: stmt.labels };
    });

  const views = logs.map(({ view }) => view);
  return {
    begin: logs.flatMap((log) => log.begin(span)),
    body: translate(body),
    commit: [
      ...logs.map(({ unchanged }): Stmt => ({ kind: 'assume', formula: unchanged, span })),
      ...globalsWritten(body).map((global) => assignment(ref(global), overlaid(ref(global), views), span)),
      ...logs.map(({ versioned, wrote }) => counted(versioned, (keys) => wrote.has(keys), span)),
    ],
  };
}
