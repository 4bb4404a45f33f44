// What Civl takes on trust, where Laminar would ask for a proof in a .lam file.
import { heldAtEntry, heldAtExit } from '../../core/linearity.js';
import type { Action, Assumption, Procedure, Variable } from '../../core/program.js';
import { BOOL } from '../../core/types.js';
import { allStatements, annotationsOf, callsOf } from '../../core/walk.js';
import { excerpt, spanKey, type Span } from '../../source/source.js';
import type { Callee } from './callables.js';
import { reachedFrom } from './sequential.js';

const quoted = (span: Span): string => `\`${excerpt(span, 120).replace(/;$/, '')}\``;

function ofProcedure(procedure: Procedure, callers: readonly Procedure[]): Assumption[] {
  const { name, span, spec, body, requires, layer } = procedure;
  const found: Assumption[] = [];
  const trust = (text: string, at = span): number => found.push({ text, span: at });
  if (!body)
    trust(`${name} has no body to check, and is taken to ${spec.implicit ? 'meet its contract' : `be ${spec.name}`}`);
  if (procedure.measures.length > 0) trust(`the recursion of ${name} ends`);
  for (const { trusted, formula, span: at } of annotationsOf({ ...procedure, measures: [] }))
    if (trusted) trust(formula.type === BOOL ? `${quoted(at)} of ${name} holds` : `a loop of ${name} ends`, at);
  const produces = heldAtExit(procedure).some((variable) => !heldAtEntry(procedure).includes(variable));
  if (produces && spec.implicit && !procedure.ghost && callers.some((caller) => caller.layer > layer))
    trust(`above layer ${layer}, ${name} can always return permissions that nobody holds`);
  if (callers.length > 0 || !body) return found;
  for (const clause of requires)
    trust(`${name}, which nothing calls, starts where ${quoted(clause.span)} holds`, clause.span);
  if (heldAtEntry(procedure).length > 0)
    trust(`the linear arguments of ${name} are disjoint from all other permissions`);
  if (allStatements(spec.body).some(({ kind }) => kind === 'assert'))
    trust(`${name} is called only when the gate of ${spec.name} holds`, spec.span);
  return found;
}

/** Ghost code may not rule out an execution, by blocking or by running for ever. */
function ofGhostCode(code: Action | Procedure): Assumption[] {
  const { name, span } = code;
  return [
    ...(reachedFrom(code).has(code) ? [{ text: `the recursion of ${name} ends`, span }] : []),
    ...allStatements(code.body ?? []).flatMap(({ kind, span: at }) => {
      if (kind === 'while') return [{ text: `a loop of ${name} ends`, span: at }];
      return kind === 'assume' ? [{ text: `${quoted(at)} in ${name} rules out no execution`, span: at }] : [];
    }),
  ];
}

export function trustedBy(callees: readonly Callee[], globals: readonly Variable[]): Assumption[] {
  const procedures = callees.flatMap(({ value }) => (value.kind === 'procedure' ? [value] : []));
  const callers = new Map<Action | Procedure, Procedure[]>(callees.map(({ value }) => [value, []]));
  const ghostCode = new Set<Action | Procedure>();
  for (const caller of procedures) {
    for (const { callee } of allStatements(caller.body ?? []).flatMap(callsOf)) {
      // A procedure that only its own callees call is an entry point too.
      if (callee.kind === 'procedure' && !(callee.layer === caller.layer && reachedFrom(callee).has(caller)))
        callers.get(callee)!.push(caller);
      if (callee.ghost && !caller.ghost) for (const code of [callee, ...reachedFrom(callee)]) ghostCode.add(code);
    }
  }
  const linear = globals.filter((global) => global.linear);
  const all = [
    ...(linear.length > 1
      ? [{ text: 'the linear globals start with disjoint permissions', span: linear[0].span! }]
      : []),
    ...procedures.flatMap((procedure) => ofProcedure(procedure, callers.get(procedure)!)),
    ...[...ghostCode].flatMap(ofGhostCode),
  ];
  return [...new Map(all.map((one) => [`${spanKey(one.span)} ${one.text}`, one])).values()];
}
