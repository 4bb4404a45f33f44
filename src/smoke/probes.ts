// Finds what a proof knows at each statement, by putting a claim of `true` before it.
import { isTrue, TRUE } from '../core/build.js';
import { withoutExits } from '../core/exits.js';
import { flatten } from '../core/flatten.js';
import {
  SEQUENTIAL,
  type Call,
  type Draft,
  type Expr,
  type Procedure,
  type Program,
  type Stmt,
} from '../core/program.js';
import { mapBodies, mapCalls } from '../core/walk.js';
import { viewOf } from '../logic/action.js';
import { execute } from '../logic/execute.js';
import { and } from '../logic/simplify.js';
import { TRUE as NOTHING, type Term } from '../logic/term.js';
import { arbitrary, type Valuation } from '../logic/translate.js';
import { checkerOf } from '../rules/layers/checker/checker.js';
import { hasChecker, Layer, layersOf } from '../rules/layers/layer.js';
import { invariantOf, sitesIn, type Contents } from '../rules/scripts/index.js';
import { coexist, threadAt } from '../rules/threads.js';
import type { Span } from '../source/source.js';

export interface Probe {
  readonly span: Span;
  /** Before the statement; or after it, if it is the last of its block. */
  readonly side: 'before' | 'after';
  readonly known: Term;
}

const FALLS_THROUGH: readonly Stmt['kind'][] = ['assume', 'yield', 'atomic', 'call', 'par', 'ghost', 'while'];

class Markers {
  private readonly places = new Map<Expr, Omit<Probe, 'known'>>();

  marker(span: Span, side: Probe['side'], inStep: boolean): Stmt {
    const formula = { ...TRUE, span };
    this.places.set(formula, { span, side });
    return inStep
      ? { kind: 'assume', formula, span }
      : { kind: 'hint', clause: { formula, layers: { low: SEQUENTIAL, high: Infinity }, span }, span };
  }

  insert(body: readonly Stmt[], inStep: boolean): Stmt[] {
    const marked = body.flatMap((stmt) => {
      const opens = stmt.kind === 'atomic' || stmt.kind === 'ghost';
      return [
        this.marker(stmt.span, 'before', inStep),
        mapBodies(stmt, (inner) => this.insert(inner, inStep || opens)),
      ];
    });
    const last = body.at(-1);
    const endless = last?.kind === 'while' && isTrue(last.condition);
    return last && FALLS_THROUGH.includes(last.kind) && !endless
      ? [...marked, this.marker(last.span, 'after', inStep)]
      : marked;
  }

  /** Runs the code. `keeps` says whether the code after an assert may use it. */
  probe(body: readonly Stmt[], state: Valuation, given: Term, keeps: (assert: Stmt) => boolean): Probe[] {
    const probes: Probe[] = [];
    execute(body, state, {
      assert: keeps,
      after: (stmt, { path }) => {
        const place = (stmt.kind === 'assert' || stmt.kind === 'assume') && this.places.get(stmt.formula);
        if (place) probes.push({ ...place, known: and([given, path.condition]) });
      },
    });
    return probes;
  }
}

/** The probes of each layer under `below` that has a checker program. */
export function* probesOfLayers(program: Program, below: number): Generator<{ layer: number; probes: Probe[] }> {
  const markers = new Markers();
  const copies = new Map(
    program.procedures.map((procedure): [object, Draft<Procedure>] => [procedure, { ...procedure }]),
  );
  const relink = (call: Call): Call => ({ ...call, callee: copies.get(call.callee) ?? call.callee });
  for (const copy of copies.values()) {
    const { body, end } = copy;
    if (body)
      copy.body =
        body.length > 0
          ? markers.insert(
              body.map((stmt) => mapCalls(stmt, relink)),
              false,
            )
          : [markers.marker(end, 'before', false)];
  }
  const marked = { ...program, procedures: [...copies.values()] };
  for (const { number } of [...layersOf(program)].filter((layer) => layer.number < below && hasChecker(layer))) {
    const layer = new Layer(marked, number);
    const probes = [...checkerOf(layer)].flatMap(({ body, claims }) =>
      markers.probe(body, arbitrary(), NOTHING, (stmt) => claims.get(stmt)!.keep ?? false),
    );
    yield { layer: number, probes };
  }
}

/** Each action of a script's state runs from any state that meets the invariants. */
export function probesOfState(contents: Contents): Probe[] {
  return [...sitesIn(contents).values()].flatMap(({ action, step }) => {
    const markers = new Markers();
    const [thread, shared] = [threadAt(step), arbitrary()];
    const given = and([invariantOf(contents.invariants)(shared), coexist([thread], shared)]);
    const { body } = flatten(action.body.length > 0 ? withoutExits(markers.insert(action.body, true)) : []);
    return markers.probe(body, viewOf(thread.own, shared), given, () => true);
  });
}
