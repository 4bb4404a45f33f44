// Words why a rule for scripts does not apply.
import { briefly } from '../core/print/expression.js';
import type { Loop, Stmt } from '../core/program.js';
import { labelOf, type Objection, type Refused, type Unfit } from '../rules/scripts/index.js';
import type { Diagnostic } from '../source/diagnostic.js';
import { claimOf } from './obligations.js';

type Words = readonly [message: string, help?: string];

function aboutStatement(objection: Extract<Objection, { readonly stmt: Stmt }>): Words {
  const { stmt } = objection;
  const label = labelOf(stmt);
  switch (objection.kind) {
    case 'no action':
      return [`${label} is not an action of this program`];
    case 'no statement':
      return [`${label} is not a statement of this program`];
    case 'not one step':
      return [`the code for ${label} is not one step`];
    case 'new jump':
      return [`the code for ${label} has a \`${objection.jump.kind}\` that the original lacks`];
    case 'body is not one action':
      return [`the body of ${label} is not one action`];
    case 'left from inside':
      return [`${label} can be left from inside its body`, `separate the last iteration first: \`hoist ${label};\``];
    case 'never left':
      return [
        `no iteration of ${label} leaves it`,
        (stmt as Loop).condition ? undefined : `summarise it as it is: \`reduce loop ${label} to { ... };\``,
      ];
    case 'measure owed':
      return [`the \`decreases\` of ${label} is not proved yet`, '`reduce loop` proves it'];
    case 'in the way': {
      const what =
        stmt.kind === 'while' ? 'is a loop' : stmt.kind === 'async' ? 'is an `async`' : 'calls another procedure';
      return [
        `${label} in ${objection.procedure.name} ${what}`,
        'reduce or inline it first, or name that procedure too',
      ];
    }
    case 'wrong mover': {
      const { mover = 'atomic', procedure, needed } = objection;
      return [
        `${label} is ${mover === 'atomic' ? 'not a' : `only a ${mover}`} mover, and its place in ${procedure.name} needs a ${needed} mover`,
      ];
    }
  }
}

export function wordObjection({ objection, failures }: Refused): Words {
  if ('stmt' in objection) return aboutStatement(objection);
  switch (objection.kind) {
    case 'tactic':
      return [objection.message, objection.help];
    case 'unproved':
      return [`cannot prove that ${claimOf(failures[0].obligation)}`];
    case 'lower layers owed':
      return ['the layers below the top one are not proved'];
    case 'not neighbours':
      return ['the actions are not neighbours'];
    case 'not in the program':
      return [`\`${objection.variable.name}\` is not in the program at this point`];
    case 'not a global':
      return [`\`${objection.variable.name}\` cannot be used here: only globals can`];
    case 'not new':
      return [`\`${objection.variable.name}\` is, or once was, part of the program`];
    case 'starts as declared':
      return [`\`${objection.variable.name}\` starts as its declaration says`];
    case 'invariant owed':
      return [`the program's invariant \`${briefly(objection.fact.formula)}\` is not proved yet`];
  }
  const { name, mover, spec } = objection.procedure;
  switch (objection.kind) {
    case 'arm is not one action':
      return [`the arm ${name} is not one action`];
    case 'not one action':
      return [`${name} is not one action yet`];
    case 'no measure':
      return [`the recursion of ${name} must be proved to end`, `give it a measure: \`annot decreases ${name}, e;\``];
    case 'other mover':
      return [`${name} is declared a ${mover} mover`];
    case 'contract owed':
      return [`the contract of the mover procedure ${name} is not proved yet`, `\`reduce proc ${name};\``];
    case 'hidden':
      return [`${spec.name} speaks of \`${objection.variable.name}\`, which the script has hidden`];
    case 'unannounced change':
      return [
        `${name} changes what the specifications see, by which clients judge their gates, and has no \`refines\` to tell them`,
      ];
  }
}

export function wordUnfit(unfit: Unfit): Diagnostic {
  const { span } = unfit;
  const unsupported = (message: string, help?: string): Diagnostic => ({ code: 'unsupported', span, message, help });
  switch (unfit.kind) {
    case 'rely':
      return unsupported(
        'a program for a script has no `rely`',
        'check the program by its yields; or remove this, and state what it gives with `invariant` and `assert` steps',
      );
    case 'ghost code':
      return unsupported(
        'a program for a script has no ghost code, `old` or `committed`',
        'add ghost state with `introduce`, and summaries with `annot`',
      );
    case 'table of calls':
      return unsupported(`a script cannot use the table of \`${unfit.procedure.name}\`'s calls`);
  }
}
