// Says why a program that is proved safe is not called linearizable.
import { basename } from 'node:path';
import type { Gap } from '../core/linearizable.js';
import type { Program } from '../core/program.js';
import { isDraining } from '../lower/tso/drains.js';
import type { Diagnostic } from '../source/diagnostic.js';
import { lineOf } from '../source/source.js';

function describe({ reason, procedure: { name, span }, variable }: Gap): Omit<Diagnostic, 'code'> {
  switch (reason) {
    case 'no action':
      return {
        span,
        message: `the exported procedure ${name} has no \`refines\``,
        help: `give ${name} an action to refine, or do not export it`,
      };
    case 'ghost result':
      return {
        span: variable!.span ?? span,
        message: `the result \`${variable!.name}\` of ${name} is ghost, so the real program does not return it`,
        help: 'remove its `@`, and compute it with real code',
      };
    case 'main interferes':
      return {
        span,
        message: `main changes \`${variable!.name}\`, which the actions of the exported procedures use`,
        help: 'put what main sets up into the initial state',
      };
  }
}

/** One for each cause. The procedures that stand for the hardware only follow the others. */
export function gapDiagnostics(program: Program, gaps: readonly Gap[]): Diagnostic[] {
  const causes = program.procedures.some((procedure) => procedure.exported && !isDraining(procedure))
    ? gaps.filter(({ procedure }) => !isDraining(procedure)).map(describe)
    : [{ span: program.span, message: 'no procedure is exported', help: 'write `export proc P() refines ACTION`' }];
  return causes.map((cause) => ({
    ...cause,
    code: 'linearizability',
    message: `not shown to be linearizable: ${cause.message}`,
  }));
}

/** Nothing, for a program that makes no such claim. */
export function gapNotes(program: Program, gaps: readonly Gap[]): string[] {
  if (!program.procedures.some(({ exported, spec }) => exported && !spec.implicit)) return [];
  return gapDiagnostics(program, gaps).map(
    ({ message, span }) => `${message} (${basename(span.file.path)}:${lineOf(span)})`,
  );
}
