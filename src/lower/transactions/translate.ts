// Translates transactions into ordinary steps. A commit that would abort blocks instead: an attempt that aborts leaves no
// trace, so the runs in which each transaction succeeds at once reach every state. docs/transactions.md has the rules.
import { assignment, entry, equal, ref, successor } from '../../core/build.js';
import { globalsTouched } from '../../core/footprint.js';
import { groupedBy } from '../../core/lists.js';
import { Names } from '../../core/names.js';
import { topLayer, type Draft, type Procedure, type Program, type Stmt } from '../../core/program.js';
import { allStatements, assignedBy, bodiesOf, mapBodies } from '../../core/walk.js';
import type { Diagnostics } from '../../source/diagnostic.js';
import { checkApart, storedBy, storesIn } from '../cells.js';
import { ignoringWar } from './ignore-war.js';
import { onSnapshot } from './snapshot.js';
import { isTransaction, transactionsIn, type Transaction } from './transaction.js';
import { allocatorFor, firstVersion, Versions } from './workspace.js';

/** Without a loop, a hint or a local that some layer erases, a serializable transaction is an `atomic` block. */
export function isOneStep({ body, isolation }: Transaction): boolean {
  const plain = allStatements(body).every(
    (stmt) => stmt.kind !== 'while' && stmt.kind !== 'hint' && assignedBy(stmt).every(({ layers }) => layers.low === 0),
  );
  return isolation === 'serializable' && plain;
}

function countingCommits(body: readonly Stmt[], versions: Versions): Stmt[] {
  return body.flatMap((stmt) => {
    if (bodiesOf(stmt).length > 0) return [mapBodies(stmt, (inner) => countingCommits(inner, versions))];
    const location = storedBy(stmt);
    const versioned = location && versions.of(location);
    const version = versioned && entry(ref(versioned.version), ...versioned.cells.keysOf(location));
    return version ? [assignment(version, successor(version), stmt.span), stmt] : [stmt];
  });
}

function translateIn(
  procedure: Draft<Procedure>,
  versions: Versions,
  byLayers: boolean,
  diagnostics: Diagnostics,
): void {
  const { layer, name } = procedure;
  const locals = [...procedure.locals];
  const allocate = allocatorFor(locals);
  const names = Names.avoiding(allStatements(procedure.body!).flatMap((stmt) => stmt.labels ?? []));

  const transaction = (block: Transaction): Stmt[] => {
    const { span, labels } = block;
    const { isolation, invariants } = block;
    if (isOneStep(block))
      return [{ kind: 'atomic', locals: [], body: countingCommits(block.body, versions), span, labels }];
    const phases =
      isolation === 'ignore_war'
        ? ignoringWar(block, versions, allocate, byLayers ? layer : undefined, diagnostics)
        : onSnapshot(block, versions, allocate, layer);
    const step = (body: readonly Stmt[], suffix: string): Stmt[] => {
      const label = names.declare({}, `${labels?.[0] ?? name}_${suffix}`);
      const title = `${name}'s ${suffix === 'commit' ? suffix : isolation === 'ignore_war' ? 'start' : 'snapshot'}`;
      return body.length > 0 ? [{ kind: 'atomic', locals: [], body, span, labels: [label], title }] : [];
    };
    // Other threads run after each look at memory.
    const yielding = (body: readonly Stmt[]): Stmt[] =>
      body.flatMap((stmt): Stmt[] => {
        if (stmt.kind !== 'atomic') return [mapBodies(stmt, yielding)];
        const pause: Stmt = { kind: 'yield', layers: [{ low: 1, high: layer }], clauses: invariants, span: stmt.span };
        return globalsTouched([stmt]).length > 0 ? [stmt, pause] : [stmt];
      });
    const running = [...step(phases.begin, 'begin'), ...phases.body];
    // A snapshot that is only read needs no yield, unless the code after it can wait or spin.
    const ends = allStatements(block.body).every(({ kind }) => kind !== 'assume' && kind !== 'while');
    const oneLook = isolation !== 'ignore_war' && phases.commit.length === 0 && ends;
    return [...(oneLook ? running : yielding(running)), ...step(phases.commit, 'commit')];
  };
  const sequence = (body: readonly Stmt[]): Stmt[] =>
    body.flatMap((stmt) => (isTransaction(stmt) ? transaction(stmt) : [mapBodies(stmt, sequence)]));
  // Calls refer to the procedure itself, so it changes in place.
  procedure.body = sequence(procedure.body!);
  procedure.locals = locals;
}

export function translateTransactions(program: Program, byScript: boolean, diagnostics: Diagnostics): Program {
  const names = Names.avoiding([...program.globals, ...program.functions].map(({ name }) => name));
  const involved = program.procedures.filter((procedure) => transactionsIn(procedure).length > 0);
  const versioned = [...groupedBy(involved, ({ layer }) => layer)].flatMap(([layer, procedures]) => {
    const versions = new Versions(layer, names);
    const relaxed = procedures.flatMap(transactionsIn).filter((one) => one.isolation !== 'serializable');
    for (const location of storesIn(relaxed)) versions.add(location);
    checkApart(
      versions.all.map(({ cells }) => cells),
      diagnostics,
      'write the same parts everywhere: a conflict is two writes to one location',
    );
    const byLayers = !byScript || layer < topLayer(program);
    if (!diagnostics.any) for (const procedure of procedures) translateIn(procedure, versions, byLayers, diagnostics);
    for (const mover of program.procedures.filter((one) => one.layer === layer) as Draft<Procedure>[]) {
      const counters = versions.all.filter(({ cells }) => mover.modifies.includes(cells.global));
      mover.modifies = [...mover.modifies, ...counters.map(({ version }) => version)];
    }
    return versions.all;
  });
  const starts = versioned.map((one) => ({
    formula: equal(ref(one.version), firstVersion(one)),
    initialises: one.version,
    span: one.version.span!,
  }));
  return {
    ...program,
    globals: [...program.globals, ...versioned.map(({ version }) => version)],
    init: [...program.init, ...starts],
  };
}
