// Words a failed assert of the checker program as a run of the user's procedure.
import { basename } from 'node:path';
import { globalsOf, isGlobal } from '../../core/footprint.js';
import { SELF, type Variable } from '../../core/program.js';
import { run, stepOfAction, type Run } from '../../logic/action.js';
import type { State } from '../../logic/execute.js';
import { integerValue, occurring, postOrder, type Term } from '../../logic/term.js';
import { arbitrary, translate } from '../../logic/translate.js';
import type { CheckerReason } from '../../rules/layers/checker/conditions.js';
import type { Detail, Party } from '../../source/diagnostic.js';
import { encloses, excerpt, lineOf } from '../../source/source.js';
import { showValues, type Explanation, type Model, type Named } from '../wording.js';
import { rowOf } from './marks.js';
import type { ClaimWords, Contrast, Shown } from './words.js';

const MAX_EVENTS = 120;
const MAX_ROWS = 16;
const MAX_GLOBALS = 8;

const evaluate = (values: readonly Shown[], { values: state }: State): Named[] =>
  values.map(([name, expr]) => [name, translate(expr, state)]);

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
function contrastOf({ contrast }: ClaimWords, state: State): { watched: Term[]; describe(model: Model): Detail[] } {
  if (!contrast) return { watched: [], describe: () => [] };
  const { action } = contrast;
  const [step, outcome] = [stepOfAction(action), perform(contrast, state)];
  const [would, does] = [outcome.after, state.values].map((after) =>
    step.writes.map((global): Named => [global.name, after(global)]),
  );
  const chooses = occurring(outcome.choices, outcome.possible, ...would.map(([, term]) => term)).length > 0;
  return {
    watched: [outcome.possible, ...[...would, ...does].map(([, term]) => term)],
    describe: (model) => {
      const expected = chooses
        ? 'cannot reach that state'
        : model.holds(outcome.possible) === false
          ? 'blocks'
          : `gives ${showValues(would, model)}`;
      const rows = [
        ['the fragment', `gives ${showValues(does, model)}`],
        [action.name, expected],
      ];
      return [{ heading: 'From the start of the last fragment:', rows }];
    },
  };
}

export function explainClaim(claim: ClaimWords, reason: CheckerReason): Explanation {
  const {
    checker,
    formula,
    part,
    state,
    claim: { span },
  } = reason;
  const history = reason.events.slice(0, reason.passed);
  const events = (history.length > MAX_EVENTS ? [history[0], ...history.slice(-MAX_EVENTS)] : history).map((event) => ({
    ...event,
    mark: rowOf(event.mark, checker),
  }));
  const stepped = events.flatMap(({ mark }) => [
    ...(mark.reads ?? []),
    ...mark.values.flatMap(([, expr]) => globalsOf(expr)),
  ]);
  const globals: Variable[] = [...new Set([...globalsOf(formula), ...stepped.reverse()])]
    .filter(isGlobal)
    .slice(0, MAX_GLOBALS);
  const lines = events.map(({ mark, state: at }) => ({
    mark,
    route: at.path.route,
    values: mark.performs ? resultsOf(mark.performs, at) : evaluate(mark.values, at),
    globals: mark.preempted ? globals.map((global): Named => [global.name, at.values(global)]) : [],
  }));
  lines.forEach((line, index) => {
    if (!line.mark.arbitrary) return;
    const later = lines.slice(index + 1).flatMap(({ route, values }) => [route, ...values.map(([, term]) => term)]);
    line.values = line.values.filter(([, term]) => occurring([term], part.goal, ...later).length > 0);
  });
  const groups = (claim.shows ?? []).map(({ heading, values }) => ({ heading, values: evaluate(values, state) }));
  const contrast = contrastOf(claim, state);
  const named = [
    ...lines.flatMap((line) => [...line.values, ...line.globals]),
    ...groups.flatMap((group) => group.values),
    ...part.witnesses,
  ];
  const routes = lines.map((line) => line.route);
  const selfMatters =
    occurring([state.values(SELF)], part.goal).length > 0 ||
    (claim.shows ?? []).some(({ values }) => values.some(([name]) => name === 'self')) ||
    events.some(({ mark }) => mark.reads?.includes(SELF));

  const trace = (model: Model): Detail[] => {
    const current = new Map<string, string>();
    let atYield = false;
    const rows = lines
      .filter(({ route }) => model.holds(route) !== false)
      .flatMap(({ mark, values, globals: all }, index) => {
        const afterYield = atYield;
        atYield = Boolean(mark.preempted) || (atYield && values.length === 0 && Boolean(mark.arbitrary));
        const news = all.filter(([name, term]) => current.get(name) !== model.show(term));
        for (const [name, term] of [...all, ...values]) current.set(name, model.show(term));
        const visible = [...values.filter(([name]) => name !== 'self' || selfMatters), ...news];
        if (visible.length === 0 && (index === 0 || mark.arbitrary || (mark.preempted && afterYield))) return [];
        return [
          [
            mark.span.file === span.file
              ? `line ${lineOf(mark.span)}`
              : `${basename(mark.span.file.path)}:${lineOf(mark.span)}`,
            mark.text ?? excerpt(mark.span, 44),
            showValues(visible, model),
          ],
        ];
      });
    const kept = rows.length > MAX_ROWS ? [...rows.slice(0, 2), ['...'], ...rows.slice(3 - MAX_ROWS)] : rows;
    return rows.length > 0 ? [{ heading: 'The proof allows this run:', rows: kept }] : [];
  };

  const { code, message, help } = claim;
  const parties: Party[] = [...(claim.parties ?? [])];
  const place = part.span && [span, ...parties.map((party) => party.span)].find((known) => encloses(known, part.span!));
  if (part.span && !place) parties.unshift({ span: part.span, label: 'this part fails' });
  return {
    watched: [...named.map(([, term]) => term), ...routes, ...contrast.watched],
    describe: (model) => {
      if (!model) return { code, message, span, parties, help };
      const details: Detail[] = [
        ...trace(model),
        ...groups
          .filter(({ values }) => values.length > 0)
          .map(({ heading, values }) => ({ heading: `${heading} ${showValues(values, model)}.` })),
        ...contrast.describe(model),
      ];
      const witnesses = part.witnesses.length > 0 ? ` for ${showValues(part.witnesses, model)}` : '';
      if (part.span) details.push({ heading: `Then \`${excerpt(part.span)}\` is false${witnesses}.` });
      if (postOrder([part.goal]).some(isUnspecified)) details.push({ heading: UNSPECIFIED });
      return { code, message, span, parties, details, help };
    },
  };
}
