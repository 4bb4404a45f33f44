// Puts the procedures of each module in the service of its importer.
import { ref } from '../../core/build.js';
import type { Action, Draft, Procedure, Program, Stmt } from '../../core/program.js';
import { actionsCalledBy } from '../../core/project.js';
import { pairUp, substitute } from '../../core/substitute.js';
import type { Span } from '../../source/source.js';
import { surfaceOf, withSurface } from '../surface.js';
import { isIn, offers, type Module } from './module.js';

/** Whoever calls it proves the `requires` too, at its own layer. */
function withRequires({ spec, requires, inputs }: Procedure): Action {
  if (requires.length === 0) return spec;
  const actuals = pairUp(inputs, spec.inputs.map(ref));
  const gates = requires.map(({ formula, span }): Stmt => ({
    kind: 'assert',
    formula: substitute(formula, actuals),
    span,
  }));
  return { ...spec, body: [...gates, ...spec.body] };
}

/** A procedure that is its action, on the word of the module's script. */
export function isVouchedFor(procedure: Procedure): boolean {
  return 'vouchedFor' in procedure;
}

/**
 * Clients no longer call a module. With `opaque`, nothing is left of its code either: each procedure that it offers is its
 * action, and the importer's proof is about the rest. The program must have passed `checkModules`.
 */
export function linkModules(program: Program, modules: readonly Module[], opaque: boolean): Program {
  const outside = (item: { readonly span: Span }): boolean => !modules.some((module) => isIn(module, item));
  const offered = program.procedures.filter((procedure) => modules.some((module) => offers(module, procedure)));
  // Calls refer to the procedure itself, so it changes in place.
  for (const procedure of program.procedures as readonly Draft<Procedure>[]) procedure.exported &&= outside(procedure);
  const linked = { ...program, invariants: program.invariants.filter(outside), relies: program.relies.filter(outside) };
  if (!opaque) return linked;

  for (const procedure of offered)
    Object.assign(procedure, {
      spec: withRequires(procedure),
      body: undefined,
      locals: [],
      requires: [],
      ensures: [],
      vouchedFor: true,
    });
  // Those of layer 0 stay for the list of what is trusted.
  const procedures = program.procedures.filter((procedure) => outside(procedure) || !procedure.body);
  const specs = procedures
    .filter((procedure) => outside(procedure) || offered.includes(procedure))
    .map(({ spec }) => spec);
  const kept = [...program.actions.filter(outside), ...specs.filter(({ implicit }) => !implicit)];
  const called = actionsCalledBy([...kept, ...procedures].map(({ body }) => body ?? []));
  const surface = surfaceOf(program);
  return withSurface(
    { ...linked, procedures, actions: [...new Set([...kept, ...called])] },
    { ...surface, guards: surface.guards.filter(outside) },
  );
}
