// The checks that belong to no procedure's body: what must hold in the initial state, the gate of `main`, and the relies.
import { differ, generated, nobody, ref } from '../../../core/build.js';
import { localCopy } from '../../../core/flatten.js';
import { globalsOf, globalsWritten } from '../../../core/footprint.js';
import { heldAtEntry } from '../../../core/linearity.js';
import { disjointFrom, holdersOf, pairwiseDisjoint } from '../../../core/permissions.js';
import { isMain, SELF, type Expr, type Procedure } from '../../../core/program.js';
import { pairUp, substitute } from '../../../core/substitute.js';
import { THREAD } from '../../../core/types.js';
import { excerpt } from '../../../source/source.js';
import type { Layer } from '../layer.js';
import { CodeWriter, shown, type CheckerProcedure, type Claim } from './code.js';
import { noCallsYet } from './helping.js';
import { relyChecks } from './rely.js';
import { calledWith, specificationOf } from './specification.js';

function mainGate({ spec, inputs }: Procedure): Expr {
  return specificationOf(spec).gate(calledWith(spec, inputs.map(ref)));
}

function initially(layer: Layer, main: Procedure | undefined): CheckerProcedure {
  const { program, number } = layer;
  const code = new CodeWriter(program.span);
  const check = (formula: Expr, claim: Omit<Claim, 'shows'>): void =>
    code.assert(formula, {
      help: 'give the variables initial values, or constrain them with `init`',
      ...claim,
      shows: [{ heading: 'Initially', values: shown(globalsOf(formula)) }],
    });
  code.assume(
    'premise',
    differ(ref(SELF), nobody),
    ...program.init.map(({ formula }) => formula),
    ...noCallsYet(layer),
  );

  const linear = program.globals.filter((global) => global.linear);
  linear.forEach((global, index) => {
    for (const other of linear.slice(0, index)) {
      const pair = `\`${other.name}\` and \`${global.name}\``;
      const parties = [{ span: other.span!, label: 'the other holder' }];
      for (const formula of disjointFrom(holdersOf([other]), holdersOf([global]))) {
        check(formula, {
          code: 'linear',
          claim: `${pair} are disjoint initially`,
          message: `${pair} can start with the same permission`,
          span: global.span!,
          parties,
        });
      }
    }
  });
  for (const { formula, span } of program.invariants) {
    const message = `this invariant may not hold in the initial state (layer ${number})`;
    check(formula, {
      code: 'invariant',
      claim: `\`${excerpt(formula.span!, 50)}\` holds initially`,
      message,
      span,
      origin: span,
    });
  }
  if (main) {
    const held = holdersOf(heldAtEntry(main));
    code.assume('premise', ...pairwiseDisjoint(held), ...disjointFrom(held, holdersOf(linear)));
    for (const { formula, span } of main.requires) {
      const message = `the \`requires\` of main may not hold in the initial state (layer ${number})`;
      check(formula, { code: 'invariant', claim: 'the `requires` of main holds initially', message, span });
    }
    if (layer.disappears(main) && !main.spec.implicit) {
      const { name, span } = main.spec;
      check(mainGate(main), {
        code: 'gate',
        claim: `the gate of ${name} holds initially`,
        message: `the gate of ${name}, which main refines, can fail in the initial state`,
        span,
      });
    }
  }
  return code.finish('Initially', []);
}

/** Clients may run before `main` has acted, and are not to blame if that makes it fail. */
function keepsMainGate(layer: Layer, main: Procedure, client: Procedure): CheckerProcedure[] {
  const gate = mainGate(main);
  const { spec, span } = client;
  const written = globalsWritten(spec.body);
  if (!globalsOf(gate).some((global) => written.includes(global))) return [];
  const code = new CodeWriter(span);
  const [self, inputs] = [generated('client', THREAD), client.inputs.map((input) => localCopy(input))];
  const actuals = pairUp([SELF, ...client.inputs], [self, ...inputs].map(ref));
  const held = holdersOf(heldAtEntry(client), (input) => actuals.get(input)!);
  code.assume('premise', differ(ref(SELF), nobody), differ(ref(self), nobody), differ(ref(self), ref(SELF)));
  code.assume(
    'premise',
    ...pairwiseDisjoint([...holdersOf([...layer.program.globals, ...heldAtEntry(main)]), ...held]),
  );
  code.assume(
    'premise',
    ...layer.program.invariants.map(({ formula }) => formula),
    ...client.requires.map(({ formula }) => substitute(formula, actuals)),
    gate,
  );
  code.mark({ span: main.span, text: 'main has not acted yet', values: [], preempted: true });
  const call = { callee: spec, args: inputs.map(ref), results: spec.outputs.map(() => undefined), span };
  code.atomic({ kind: 'call', call, span }, ref(self), () => undefined);
  code.mark({ span, text: `a client runs ${spec.name}`, values: shown(written) });
  code.assert(gate, {
    code: 'gate',
    claim: `${spec.name} keeps the gate of ${main.spec.name}`,
    message: `a client that calls ${client.name} before main has acted can make the gate of ${main.spec.name} fail`,
    span: main.spec.span,
    parties: [{ span: spec.span, label: "the client's action" }],
    help: 'clients run from the start, beside main. Put what main sets up into the initial state',
  });
  return [code.finish(`${client.name}_before_main`, [])];
}

export function startChecks(layer: Layer): CheckerProcedure[] {
  const { procedures } = layer.program;
  const main = procedures.find(isMain);
  const clients = main && layer.disappears(main) ? procedures.filter((procedure) => procedure.exported) : [];
  return [
    initially(layer, main),
    ...clients.flatMap((client) => keepsMainGate(layer, main!, client)),
    ...relyChecks(layer),
  ];
}
