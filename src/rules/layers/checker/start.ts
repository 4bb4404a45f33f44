// The checks that belong to no procedure's body: what must hold in the initial state, the gate of `main`, and the relies.
import { differ, generated, nobody, ref } from '../../../core/build.js';
import { localCopy } from '../../../core/flatten.js';
import { globalsOf, globalsWritten } from '../../../core/footprint.js';
import { heldAtEntry } from '../../../core/linearity.js';
import { disjointFrom, holdersOf, pairwiseDisjoint } from '../../../core/permissions.js';
import { isMain, SELF, type Expr, type Procedure } from '../../../core/program.js';
import { pairUp, substitute } from '../../../core/substitute.js';
import { THREAD } from '../../../core/types.js';
import type { Layer } from '../layer.js';
import { noCallsYet } from './call-record.js';
import { CodeWriter, type CheckerProcedure } from './code.js';
import { relyChecks } from './rely.js';
import { calledWith, specificationOf } from './specification.js';

function mainGate({ spec, inputs }: Procedure): Expr {
  return specificationOf(spec).gate(calledWith(spec, inputs.map(ref)));
}

function initially(layer: Layer, main: Procedure | undefined): CheckerProcedure {
  const { program } = layer;
  const code = new CodeWriter(program.span);
  code.assume(
    'premise',
    differ(ref(SELF), nobody),
    ...program.init.map(({ formula }) => formula),
    ...noCallsYet(layer),
  );
  const linear = program.globals.filter((global) => global.linear);
  for (const [index, global] of linear.entries())
    for (const other of linear.slice(0, index))
      for (const formula of disjointFrom(holdersOf([other]), holdersOf([global])))
        code.assert(formula, { kind: 'disjoint initially', span: global.span!, global, other });
  for (const clause of program.invariants)
    code.assert(clause.formula, { kind: 'invariant initially', span: clause.span, clause });
  if (main) {
    const held = holdersOf(heldAtEntry(main));
    code.assume('premise', ...pairwiseDisjoint(held), ...disjointFrom(held, holdersOf(linear)));
    for (const clause of main.requires)
      code.assert(clause.formula, { kind: 'main can start', span: clause.span, clause });
    if (layer.disappears(main) && !main.spec.implicit)
      code.assert(mainGate(main), { kind: 'gate of main', span: main.spec.span, main });
  }
  return code.finish('Initially', layer);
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
  code.mark({ kind: 'main waits', span: main.span });
  const call = { callee: spec, args: inputs.map(ref), results: spec.outputs.map(() => undefined), span };
  code.atomic({ kind: 'call', call, span }, ref(self));
  code.mark({ kind: 'client ran', span, procedure: client });
  code.assert(gate, { kind: 'gate of main', span: main.spec.span, main, client });
  return [code.finish(`${client.name}_before_main`, layer)];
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
