// Adds the gates of accesses to objects, and the bookkeeping by which private ones need no yield.
import {
  and,
  assignment,
  conditional,
  entry,
  equal,
  generated,
  implies,
  nobody,
  not,
  or,
  provided,
  ref,
} from '../../core/build.js';
import { distinctByExprs } from '../../core/equality.js';
import { footprintOf, globalsTouched, readsOf } from '../../core/footprint.js';
import {
  SELF,
  type Action,
  type Clause,
  type Draft,
  type Expr,
  type Loop,
  type Procedure,
  type Program,
  type Stmt,
  type Variable,
} from '../../core/program.js';
import { allStatements, callsOf, clausesOf, isGhost, mapBodies } from '../../core/walk.js';
import { Diagnostics } from '../../source/diagnostic.js';
import type { Span } from '../../source/source.js';
import { check, operandsOfCode, refuseRecursiveAccesses } from '../checks.js';
import { accessesOf, writesOf } from '../guards/accesses.js';
import { surfaceOf } from '../surface.js';
import { canBePrivate, Escapes, isOwn, localIn, type Standing } from './escape.js';
import { heapFacts, inferred, isVouchedFor } from './facts.js';
import { allocationOf, isLive, isNotNull, isNull, isPrivate, isShared, isUsable, recordBehind } from './record.js';

function holds(standing: Standing, object: Expr): Expr {
  return isOwn(standing)
    ? isPrivate(object)
    : or([isNull(object), (standing === 'shared' ? isShared : isUsable)(object)]);
}

function publishing(locals: Iterable<Variable>, span: Span): Stmt[] {
  return [...locals].map((local) => {
    const owner = entry(ref(recordBehind(local.type)!.owner), ref(local));
    return assignment(owner, conditional(equal(owner, ref(SELF)), nobody, owner), span);
  });
}

class Translator {
  readonly locals: Variable[] = [];
  /** What a `new` holds its object in, within that step. */
  private readonly made = new Set<Variable>();

  /** Without `escapes`, nothing is private. */
  constructor(
    private readonly callable: Action | Procedure,
    private readonly escapes: Escapes | undefined,
  ) {}

  statements(body: readonly Stmt[], atomically: boolean): Stmt[] {
    return body.flatMap((stmt) => (isGhost(stmt) ? [stmt] : this.statement(stmt, atomically)));
  }

  private statement(stmt: Stmt, atomically: boolean): Stmt[] {
    const { span, labels } = stmt;
    const made = allocationOf(stmt);
    if (made) this.made.add(made.made);
    if (made) return [stmt, ...this.afterAllocation(made, span)];
    const inner = mapBodies(stmt, (part) => this.statements(part, atomically || stmt.kind === 'atomic'));
    if (inner.kind === 'while') return this.loop(stmt as Loop, inner);
    if (inner.kind === 'yield')
      return [inner.clauses.length > 0 ? { ...inner, clauses: [...this.known(stmt), ...inner.clauses] } : inner];
    const leaving = publishing(this.escapes?.published.get(stmt) ?? [], span);
    const step = (code: Stmt[]): Stmt[] =>
      atomically || code.length === 0 ? code : [{ kind: 'atomic', locals: [], body: code, span, labels }];
    if (callsOf(stmt).length > 0)
      return [...step([...this.gatesOf(stmt), ...leaving]).map((one) => ({ ...one, labels: undefined })), inner];
    const gates = this.gatesOf(stmt);
    if (gates.length + leaving.length === 0) return [inner];
    const bare = atomically ? inner : { ...inner, labels: undefined };
    return step(
      stmt.kind === 'cas'
        ? [...gates, bare, ...(leaving.length > 0 ? provided(ref(stmt.result), leaving, span) : [])]
        : [...gates, ...leaving, bare],
    );
  }

  private afterAllocation({ record, made, given }: NonNullable<ReturnType<typeof allocationOf>>, span: Span): Stmt[] {
    const owning = assignment(
      entry(ref(record.owner), ref(made)),
      this.escapes && !record.freed ? ref(SELF) : nobody,
      span,
    );
    if (!record.freed) return [owning];
    // An object that is used again keeps nothing of its past.
    const forgetting = record.fields
      .filter((field) => !given.includes(field) && field.map.layers.low === 0)
      .flatMap(({ name, map }): Stmt[] => {
        const location = entry(ref(map), ref(made));
        const any = generated(name, location.type);
        this.locals.push(any);
        return [{ kind: 'havoc', variables: [any], span }, assignment(location, ref(any), span)];
      });
    return [owning, ...forgetting];
  }

  private gatesOf(stmt: Stmt): Stmt[] {
    const gates = accessesOf(stmt)
      .reverse()
      .flatMap(({ global, key, span, wherever }) => {
        const record = recordBehind(global);
        if (!record || !key || this.made.has(localIn(key)!)) return [];
        const { constant, name } = record.fields.find(({ map }) => map === global)!;
        const what = `accesses the field \`${name}\``;
        const own =
          this.escapes &&
          !record.freed &&
          !constant &&
          (isOwn(this.escapes.standingAt(stmt, key)) ? isPrivate : isUsable);
        return [
          check(
            wherever(isNotNull(key)),
            span,
            `${what} of \`null\``,
            'test the reference first, or say in the last annotation that it is not `null`',
          ),
          check(
            wherever(isLive(key)),
            span,
            `${what} of an object that ${record.freed ? 'has been freed, or ' : ''}was never made`,
            LIVE,
          ),
          ...(own
            ? [
                check(
                  wherever(own(key)),
                  span,
                  `${what} of an object that ${own === isPrivate ? 'seemed private, and is not' : 'is private to another thread'}`,
                  LIVE,
                ),
              ]
            : []),
        ];
      });
    return distinctByExprs(gates, ({ formula }) => [formula]);
  }

  private clause(local: Variable, formula: Expr, span: Span, says: string): Clause {
    return inferred(formula, recordBehind(local.type)!, (this.callable as Procedure).layer, span, says);
  }

  /** The standing of each reference that is still to be used. */
  private known(point: Stmt): Clause[] {
    const { escapes } = this;
    const live = escapes?.liveAt.get(point);
    const mentioned = new Set(
      point.kind === 'yield' || point.kind === 'while'
        ? clausesOf(point).flatMap(({ formula }) => [...readsOf(formula)])
        : [],
    );
    const cases = escapes?.before.get(point) ?? [];
    const locals = new Set(
      cases.flatMap((one) => [...one.locals.keys()]).filter((local) => live?.has(local) || mentioned.has(local)),
    );
    return [...locals].flatMap((local) => {
      const standings = cases.map((one) => one.locals.get(local));
      const [first] = standings;
      const isUniform = first && standings.every((other) => other === first || (isOwn(other) && isOwn(first)));
      const flagged = cases.map(({ flags }, at) =>
        and([
          ...[...flags].map(([flag, value]) => (value ? ref(flag) : not(ref(flag)))),
          ...(standings[at] ? [holds(standings[at], ref(local))] : []),
        ]),
      );
      const says = isUniform && isOwn(first) ? 'private' : 'null or an object that this thread may use';
      return [
        this.clause(
          local,
          isUniform ? holds(first, ref(local)) : or(flagged),
          point.span,
          `\`${local.name}\` is ${says} here`,
        ),
      ];
    });
  }

  /** No rely reaches back to the entry of a loop, so the fields that it leaves alone are noted before it. */
  private loop(source: Loop, loop: Loop): Stmt[] {
    const { span } = loop;
    const { escapes, callable } = this;
    if (!escapes || callable.kind !== 'procedure') return [loop];
    const { writes } = footprintOf(source.body);
    const written = allStatements(source.body).flatMap(writesOf);
    const cases = escapes.before.get(source) ?? [];
    const steady = [...(cases[0]?.locals.keys() ?? [])].filter(
      (local) => escapes.liveAt.get(source)!.has(local) && !writes.has(local),
    );
    const kept = steady.flatMap((local) => {
      const [standing, mayBeOwn] = [
        escapes.standingAt(source, ref(local)),
        cases.some(({ locals }) => isOwn(locals.get(local))),
      ];
      const isLeftAlone = (map: Variable): boolean =>
        !written.some(({ global, key }) => global === map && (!key || localIn(key) === local));
      const { fields } = recordBehind(local.type)!;
      return fields
        .filter(
          ({ map, constant }) =>
            standing &&
            map.layers.low === 0 &&
            map.layers.high >= callable.layer &&
            (constant || (mayBeOwn && isLeftAlone(map))),
        )
        .map(({ name, map, constant }) => {
          const location = entry(ref(map), ref(local));
          const copy = {
            ...generated(`${local.name}_${name}`, location.type),
            layers: { low: callable.layer, high: Infinity },
          };
          this.locals.push(copy);
          const clause = this.clause(
            local,
            implies((constant ? isNotNull : isPrivate)(ref(local)), equal(location, ref(copy))),
            span,
            `this loop leaves \`${local.name}.${name}\` as it is`,
          );
          return {
            note: assignment(ref(copy), location, span),
            clause: { ...clause, layers: { low: callable.layer, high: callable.layer } },
          };
        });
    });
    const notes: Stmt[] =
      kept.length > 0
        ? [
            {
              kind: 'ghost',
              locals: [],
              body: kept.map(({ note }) => note),
              span,
              title: 'the loop notes what it leaves alone',
            },
          ]
        : [];
    return [
      ...notes,
      { ...loop, invariants: [...this.known(source), ...kept.map(({ clause }) => clause), ...loop.invariants] },
    ];
  }
}

const LIVE =
  'if the program cannot get here, say `shared(n)` or `private(n)` of the reference in the last annotation, or in an invariant';

/** If that is `wanted`, objects are private until they escape. That serves a proof by annotations, and is no part of a run. */
export function translateRecords(program: Program, wanted: boolean, diagnostics: Diagnostics): Program {
  const { records } = surfaceOf(program);
  refuseRecursiveAccesses(program, (global) => Boolean(recordBehind(global)), diagnostics);
  for (const { operand, span } of operandsOfCode(program))
    if (records.some(({ owner }) => readsOf(operand).has(owner)))
      diagnostics.error(
        'type',
        span,
        '`private` and `shared` belong in annotations and ghost code',
        'for a check, write a hint: `assert@1 e;`',
      );
  // The gate of an exported procedure's action is left to clients, so no guess may be part of it.
  const isInHeap = (global: Variable): boolean =>
    records.some(({ live }) => global === live) || Boolean(recordBehind(global));
  const privacy =
    wanted && !program.procedures.some(({ exported, spec }) => exported && globalsTouched(spec.body).some(isInHeap));
  const vouched = new Set(program.globals.filter((global) => isVouchedFor(global, program)));
  for (const callable of [...program.actions, ...program.procedures] as Draft<Action | Procedure>[]) {
    if (!callable.body || callable.ghost) continue;
    const isInner = privacy && callable.kind === 'procedure' && !callable.exported && !callable.main;
    const [inputs, outputs] = [callable.inputs, callable.outputs].map((list) =>
      isInner ? list.filter((one) => canBePrivate(one) && one.layers.low === 0) : [],
    );
    const escapes = privacy
      ? new Escapes(callable as Action | Procedure, (global) => vouched.has(global), inputs)
      : undefined;
    const translator = new Translator(callable as Action | Procedure, escapes);
    callable.body = translator.statements(callable.body, callable.kind === 'action');
    callable.locals = [...callable.locals, ...translator.locals];
    if (callable.kind !== 'procedure') continue;
    const shared = (local: Variable): Clause =>
      inferred(
        holds('shared', ref(local)),
        recordBehind(local.type)!,
        callable.layer,
        local.span!,
        `\`${local.name}\` is null or a shared object`,
      );
    callable.requires = [...inputs.map(shared), ...callable.requires];
    callable.ensures = [...[...inputs, ...outputs].map(shared), ...callable.ensures];
  }
  const facts = heapFacts(program, records, privacy ? [...vouched] : undefined);
  return {
    ...program,
    init: [...facts.init, ...program.init],
    invariants: [...facts.invariants, ...program.invariants],
    relies: [...facts.relies, ...program.relies],
  };
}
