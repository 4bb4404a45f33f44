// What cannot be done with permissions in this language, beyond what the core refuses.
import { availabilityOf, heldAtExit, type Complain } from '../../core/linearity.js';
import type { Call, Procedure, Program } from '../../core/program.js';
import { callsOf, outerStatements } from '../../core/walk.js';
import { Diagnostics } from '../../source/diagnostic.js';

/** Above its layer, a procedure without `refines` does nothing, and so cannot produce a permission. */
function checkImplicitAction({ callee, span }: Call, caller: Procedure, complain: Complain): void {
  if (callee.kind !== 'procedure' || !callee.spec.implicit || callee.layer === caller.layer) return;
  const produced = heldAtExit(callee).find(
    (variable) => variable.scope === 'output' || variable.linear!.mode === 'linear_out',
  );
  if (!produced) return;
  const message = `at layer ${callee.layer + 1}, \`${callee.name}\` does nothing, so it cannot produce the permission of \`${produced.name}\``;
  complain(span, message, `let \`${callee.name}\` refine an action that says where the permission comes from`);
}

function checkChild({ callee, args, span }: Call, complain: Complain): void {
  callee.inputs.forEach(({ linear, name }, index) => {
    const actual = args[index];
    if (linear?.mode !== 'linear' || actual.kind !== 'variable' || !actual.variable.linear) return;
    const message = `\`async\` cannot lend \`${actual.variable.name}\`: the child outlives the call`;
    complain(actual.span ?? span, message, `declare \`${name}\` as \`linear_in\``);
  });
}

export function checkLending({ procedures }: Program, diagnostics: Diagnostics): void {
  const complain: Complain = (span, message, help) => diagnostics.error('linear', span, message, help);
  for (const procedure of procedures) {
    for (const stmt of outerStatements(procedure.body ?? []).filter(availabilityOf(procedure).reaches)) {
      if (stmt.kind === 'async') checkChild(stmt.call, complain);
      for (const call of callsOf(stmt)) checkImplicitAction(call, procedure, complain);
    }
  }
}
