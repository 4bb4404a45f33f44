// Words a failed assert of the checker program as a run of the user's procedure.
import { basename } from 'node:path';
import { globalsOf, isGlobal } from '../../core/footprint.js';
import { SELF, type Variable } from '../../core/program.js';
import { run, stepOfAction, type Run } from '../../logic/action.js';
import type { State } from '../../logic/execute.js';
import { integerValue, occurring, postOrder, type Term } from '../../logic/term.js';
import { arbitrary, translate } from '../../logic/translate.js';
import { recordBehind } from '../../lower/records/record.js';
import { buffersOf } from '../../lower/tso/buffers.js';
import type { CheckerReason, Event } from '../../rules/layers/checker/conditions.js';
import type { Detail, Diagnostic, Party } from '../../source/diagnostic.js';
import { encloses, excerpt, lineOf, type Span } from '../../source/source.js';
import { Countermodel } from '../countermodel.js';
import { changesOf, heapOf, isField, rowsOf } from '../heap.js';
import { forValues, showValues, termsOf, textsOf, valuesOf, type Named } from '../wording.js';
import { rowOf, type Row } from './marks.js';
import { eventsOf, lastYieldOf, startOf } from './run.js';
import type { ClaimWords, Contrast, Shown } from './words.js';

const MAX_ROWS = 16;
const MAX_GLOBALS = 8;

const evaluate = (values: readonly Shown[], { values: state }: State): Named[] =>
  values.map(([name, expr]) => [
    name,
    translate(expr, state),
    expr.kind === 'variable' ? { variable: expr.variable, state } : undefined,
  ]);

const UNSPECIFIED =
  'An index out of range, a division by zero and a field of another constructor give unspecified values.';

/** Whether its operator has operands for which the language leaves the value open. */
function isUnspecified({ head, args }: Term): boolean {
  if (head.op === 'div' || head.op === 'mod') return !integerValue(args[1]);
  return head.op === 'nth' || (head.op === 'field' && head.variant.datatype.constructors.length > 1);
}

function perform({ action, from }: Contrast, state: State): Run {
  const unknown = arbitrary();
  return run(stepOfAction(action), (variable) =>
    from.has(variable) ? translate(from.get(variable)!, state.values) : unknown(variable),
  );
}

/** The results of the action, as far as they are determined. */
function resultsOf(contrast: Contrast, state: State): Named[] {
  const { choices, after } = perform(contrast, state);
  const results = contrast.action.outputs.map((output): Named => [`its ${output.name}`, after(output)]);
  return results.filter(([, term]) => occurring(choices, term).length === 0);
}

/** What the specification does from the state in which the fragment started. */
function contrastOf({ contrast }: ClaimWords, state: State, model: Countermodel): Detail[] {
  if (!contrast) return [];
  const { action } = contrast;
  const [step, outcome] = [stepOfAction(action), perform(contrast, state)];
  const [would, does] = [outcome.after, state.values].map((after) => valuesOf(step.writes, after));
  const expected =
    occurring(outcome.choices, outcome.possible, ...termsOf(would)).length > 0
      ? 'cannot reach that state'
      : model.holds(outcome.possible) === false
        ? 'blocks'
        : `gives ${showValues(would, model)}`;
  const rows = [
    ['the fragment', `gives ${showValues(does, model)}`],
    [action.name, expected],
  ];
  return [{ heading: 'From the start of the last fragment:', rows }];
}

type Line = Event & { readonly row: Row };

function placeOf({ file }: Span, span: Span): string {
  return span.file === file ? `line ${lineOf(span)}` : `${basename(span.file.path)}:${lineOf(span)}`;
}

/** A line for each step, with what it changes. With `isHeap`, a drawing shows the nodes. */
function traceOf(
  lines: readonly Line[],
  claim: ClaimWords,
  reason: CheckerReason,
  model: Countermodel,
  isHeap: boolean,
): Detail[] {
  const isDrawn = ([, value]: Named): boolean => isHeap && (isField(value, model) || model.nodeTypes.has(value.type));
  const { formula, part, state } = reason;
  const stepped = lines.flatMap(({ row }) => [
    ...(row.reads ?? []),
    ...row.values.flatMap(([, expr]) => globalsOf(expr)),
  ]);
  const globals = [...new Set([...globalsOf(formula), ...stepped.reverse()])].filter(isGlobal);
  const selfMatters =
    occurring([state.values(SELF)], part.goal).length > 0 ||
    globals.some(buffersOf) ||
    (claim.shows ?? []).some(({ values }) => values.some(([name]) => name === 'self')) ||
    lines.some(({ row }) => row.reads?.includes(SELF));
  const valuesAt = ({ row, state: at }: Line): Named[] =>
    row.performs ? resultsOf(row.performs, at) : evaluate(row.values, at);
  const current = new Map<string, string>();
  let atYield = false;
  const rows = lines.flatMap((line, index) => {
    const { row, state: at } = line;
    const later = (): Term[] =>
      lines.slice(index + 1).flatMap((next) => [next.state.path.route, ...termsOf(valuesAt(next))]);
    const values = valuesAt(line).filter(
      ([name, term]) =>
        (name !== 'self' || selfMatters) && (!row.arbitrary || occurring([term], part.goal, ...later()).length > 0),
    );
    const afterYield = atYield;
    atYield = Boolean(row.preempted) || (atYield && values.length === 0 && Boolean(row.arbitrary));
    const fields = values.filter((value) => index > 0 && value[2] && isDrawn(value) && isField(value[1], model));
    const own = textsOf(
      values.filter((value) => !fields.includes(value)),
      model,
    );
    // Beside a drawing, an earlier fragment shows only what it reads.
    const next = row.preempted && isHeap ? lines.findIndex((other, at) => at > index && other.row.preempted) : -1;
    const read =
      next < 0
        ? globals
        : globals.filter((global) => lines.slice(index, next).some((one) => one.row.reads?.includes(global)));
    const shared = row.preempted
      ? valuesOf(read, at.values).filter((value) => !isDrawn(value) && !value[2]!.variable.generated)
      : [];
    const news = textsOf(shared, model)
      .slice(0, MAX_GLOBALS)
      .filter(([name, text]) => current.get(name) !== text);
    for (const [name, text] of [...news, ...own]) current.set(name, text);
    const texts = [
      ...[...own, ...news].map((pair) => pair.join(' = ')),
      ...fields.flatMap((field) => changesOf(field, lines[index - 1].state.values(field[2]!.variable), model)),
    ];
    if (texts.length === 0 && (index === 0 || row.arbitrary || (row.preempted && afterYield))) return [];
    return [[placeOf(reason.claim.span, row.span), row.text ?? excerpt(row.span, 44), texts.join(', ')]];
  });
  const kept = rows.length > MAX_ROWS ? [...rows.slice(0, 2), ['...'], ...rows.slice(3 - MAX_ROWS)] : rows;
  return rows.length > 0 ? [{ heading: 'The proof allows this run:', rows: kept }] : [];
}

/** The heap where the last fragment starts, and its lists at the end if they have changed. */
function heapsOf(
  lines: readonly Line[],
  claim: ClaimWords,
  { checker, state, part, claim: { span } }: CheckerReason,
  model: Countermodel,
): Detail[] | undefined {
  const start = startOf(lines) ?? lines.at(0);
  const first = start?.state ?? state;
  const globals = checker.layer.program.globals.filter(
    (global) => model.mentions(first.values(global)) || recordBehind(global),
  );
  const localsBy = (until: readonly Line[]): Variable[] => [
    ...new Set(
      until.flatMap(({ row }) =>
        row.values.flatMap(([, expr]) => (expr.kind === 'variable' && !isGlobal(expr.variable) ? expr.variable : [])),
      ),
    ),
  ];
  const locals = localsBy(lines.slice(0, lines.indexOf(start as Line) + 1)).filter(({ generated }) => !generated);
  const waiting = claim.code === 'interference' ? evaluate(claim.shows![0].values, state) : [];
  const theirs = waiting.map(([name, value]): Named => [`the other's ${name}`, value]);
  const before = heapOf(
    [
      ...valuesOf([...globals, ...locals], first.values),
      ...theirs,
      ...part.witnesses.filter(
        ([name, value]) => value.head.op === 'variable' && !locals.some((local) => local.name === name),
      ),
    ],
    model,
  );
  if (!before) return undefined;
  const [was, is] = [first, state].map(({ values }) => heapOf(valuesOf(globals, values), model)!.chains);
  return [
    { heading: start ? `The heap at ${placeOf(span, start.mark.span)}:` : 'The heap:', rows: rowsOf(before) },
    ...(String(was) === String(is) ? [] : [{ heading: 'At the end:', rows: is }]),
  ].filter(({ rows }) => rows.length > 0);
}

export function explainClaim(claim: ClaimWords, reason: CheckerReason, model?: Countermodel): Diagnostic {
  const { checker, part, state } = reason;
  const { span } = reason.claim;
  const { code, message, help } = claim;
  const parties: Party[] = [...(claim.parties ?? [])];
  const place = part.span && [span, ...parties.map((party) => party.span)].find((known) => encloses(known, part.span!));
  if (part.span && !place)
    parties.unshift({ span: part.span, label: model ? 'this part fails' : 'this part is not proved' });
  if (!model) return { code, message, span, parties, help };

  const lines = eventsOf(reason, model).map((event): Line => ({ ...event, row: rowOf(event.mark, checker) }));
  const waited = lastYieldOf(lines);
  const start = waited && firstLineOf(waited.mark.span);
  if (start && ![span, ...parties.map((party) => party.span)].some((known) => encloses(start, known)))
    parties.push({ span: start, label: 'the fragment starts here' });
  // Nodes are numbered as they are drawn.
  const heaps = heapsOf(lines, claim, reason, model);
  // What Laminar states itself has no text to quote.
  const isInferred = 'clause' in reason.claim && 'says' in reason.claim.clause;
  const groups = (claim.shows ?? []).filter(({ values }) => values.length > 0);
  const details: Detail[] = [
    ...traceOf(lines, claim, reason, model, heaps !== undefined),
    ...(heaps ?? []),
    ...groups.map(({ heading, values }) => ({ heading: `${heading} ${showValues(evaluate(values, state), model)}.` })),
    ...contrastOf(claim, state, model),
  ];
  if (part.span && !isInferred)
    details.push({ heading: `Then \`${excerpt(part.span)}\` is false${forValues(part, model)}.` });
  if (postOrder([part.goal]).some(isUnspecified)) details.push({ heading: UNSPECIFIED });
  return { code, message, span, parties, details, help };
}

function firstLineOf(span: Span): Span {
  const length = span.file.text.slice(span.start, span.end).search(/[\r\n]/);
  return length < 0 ? span : { ...span, end: span.start + length };
}
