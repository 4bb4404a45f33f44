// A transaction that copies memory when it begins, runs on the copy, and writes back when it commits.
import { and, assignment, conditional, entry, equal, FALSE, implies, or, quantified, ref } from '../../core/build.js';
import { globalsOf, globalsTouched, globalsWritten } from '../../core/footprint.js';
import type { Clause, Expr, Loop, Stmt, Variable } from '../../core/program.js';
import { mapExpressions } from '../../core/substitute.js';
import { allStatements, bodiesOf, clausesOf, mapBodies } from '../../core/walk.js';
import { Cells, overlaid, readThrough, storedBy, storesIn, withKeys, type Overlay } from '../cells.js';
import type { Transaction } from './transaction.js';
import { counted, Marks, termIn, type Allocator, type Phases, type Versions } from './workspace.js';

const copiesAs = (copies: ReadonlyMap<Variable, Variable>): Overlay[] =>
  [...copies].map(([global, copy]) => ({ cells: new Cells(ref(global)), valueAt: () => ref(copy) }));

/** A `serializable` one commits only if all that it copied is unchanged, and a `snapshot` one if what it wrote is. */
export function onSnapshot(block: Transaction, versions: Versions, allocate: Allocator, layer: number): Phases {
  const { body, span } = block;
  const serial = block.isolation === 'serializable';
  const statements = allStatements(body);
  const mentioned = statements.flatMap(clausesOf).flatMap(({ formula }) => globalsOf(formula));
  const globals = [
    ...new Set([
      ...globalsTouched(body),
      ...mentioned.filter(({ layers }) => layers.low === 0 && layers.high >= layer),
    ]),
  ];
  const written = globalsWritten(body);
  const original = new Map(globals.map((global) => [global, allocate(`${global.name}_original`, global.type)]));
  const own = new Map(
    globals.map((g) => [g, written.includes(g) ? allocate(`${g.name}_own`, g.type) : original.get(g)!]),
  );
  const stores = storesIn(body);
  const tracked = versions.all
    .filter(({ cells }) => stores.some((location) => cells.holds(location)))
    .map((versioned) => ({
      ...versioned,
      wrote: new Marks(versioned.cells, 'wrote', allocate),
      stamp: serial ? undefined : allocate(`${versioned.cells.name}_stamp`, versioned.version.type),
    }));

  const inCopy = (expr: Expr): Expr =>
    overlaid(expr, copiesAs(own), (inner) => {
      const term = termIn(inner);
      if (!term) return undefined;
      const location = withKeys(inner.args[0], inCopy);
      if (term === 'original') return readThrough(location, copiesAs(original));
      const found = tracked.find(({ cells }) => cells.holds(location));
      return found ? found.wrote.has(found.cells.keysOf(location)) : FALSE;
    });
  // The commit writes back only the marked cells, so a loop must not lose track of the others.
  const othersAreKept = (loop: Loop): Clause[] =>
    tracked
      .filter(({ cells }) => !serial && storesIn(loop.body).some((location) => cells.holds(location)))
      .map(({ cells, wrote }) => {
        const keys = cells.anyKeys();
        const [before, after] = [original, own].map((copies) => cells.at(keys.map(ref), copies.get(cells.global)));
        const formula = quantified('forall', keys, or([wrote.has(keys.map(ref)), equal(after, before)]));
        return { formula: { ...formula, span: loop.span }, layers: { low: layer, high: layer }, span: loop.span };
      });
  const marked = (code: readonly Stmt[]): Stmt[] =>
    code.flatMap((stmt) => {
      if (stmt.kind === 'while')
        return [{ ...stmt, invariants: [...stmt.invariants, ...othersAreKept(stmt)], body: marked(stmt.body) }];
      if (bodiesOf(stmt).length > 0) return [mapBodies(stmt, marked)];
      const location = storedBy(stmt);
      const found = location && tracked.find(({ cells }) => cells.holds(location));
      return found ? [found.wrote.add(found.cells.keysOf(location), stmt.span), stmt] : [stmt];
    });

  const begin = [
    ...globals.map((global) => assignment(ref(original.get(global)!), ref(global), span)),
    ...written.map((global) => assignment(ref(own.get(global)!), ref(original.get(global)!), span)),
    ...tracked.flatMap(({ stamp, version }) => (stamp ? [assignment(ref(stamp), ref(version), span)] : [])),
    ...tracked.map(({ wrote }) => wrote.clear(span)),
  ];
  const unchanged = serial
    ? globals.map((global) => equal(ref(global), ref(original.get(global)!)))
    : tracked.map((one) => {
        const { cells, version, stamp } = one;
        const variables = cells.anyKeys();
        const keys = variables.map(ref);
        const same = [
          equal(cells.at(keys), cells.at(keys, original.get(cells.global))),
          equal(entry(ref(version), ...keys), entry(ref(stamp!), ...keys)),
        ];
        return quantified('forall', variables, implies(one.wrote.has(keys), and(same)));
      });
  const merged = tracked.map((one): Overlay => ({
    cells: one.cells,
    valueAt: (keys) =>
      conditional(one.wrote.has(keys), one.cells.at(keys, own.get(one.cells.global)), one.cells.at(keys)),
  }));
  const commit: Stmt[] = [
    ...unchanged.map((formula): Stmt => ({ kind: 'assume', formula, span })),
    ...written.map((g) => assignment(ref(g), serial ? ref(own.get(g)!) : overlaid(ref(g), merged), span)),
    ...tracked.map((one) => counted(one, (keys) => one.wrote.has(keys), span)),
  ];
  return { begin, body: mapExpressions(marked(body), inCopy), commit: written.length > 0 ? commit : [] };
}
