// What a program on x86-TSO, or with transactions, must not do.
import { rootOf } from '../core/build.js';
import { globalsOf, globalsTouched } from '../core/footprint.js';
import type { Program, Stmt } from '../core/program.js';
import { allStatements, annotationsOf, isGhost, operandsOf, outerStatements } from '../core/walk.js';
import type { Diagnostics } from '../source/diagnostic.js';
import { storedBy, storesIn } from './cells.js';
import { surfaceOf } from './surface.js';
import { transactionsIn } from './transactions/transaction.js';
import { isOneStep } from './transactions/translate.js';
import { checkWrote } from './transactions/workspace.js';
import type { StoreBuffers } from './tso/buffers.js';

function checkTso(program: Program, buffers: StoreBuffers, diagnostics: Diagnostics): void {
  const { procedures, actions, init, invariants, relies } = program;
  const declared = [{ span: buffers.span, label: 'the memory model' }];
  for (const { span } of surfaceOf(program).guards) {
    const help = 'a store can drain after its guard has ceased to hold. Say who may have it buffered, in an invariant';
    diagnostics.error('unsupported', span, '`guarded_by` cannot be used on x86-TSO', help, declared);
  }
  for (const { span } of procedures.flatMap(transactionsIn))
    diagnostics.error('unsupported', span, 'a transaction cannot be used on x86-TSO', 'use `atomic { }`', declared);
  const statements = procedures.flatMap(({ body }) => outerStatements(body ?? []));
  for (const stmt of statements) {
    const location = storedBy(stmt);
    if (!location || !rootOf(location).linear) continue;
    const message = `a store buffer cannot hold the permissions of \`${rootOf(location).name}\``;
    diagnostics.error('unsupported', stmt.span, message, 'write it in `atomic { }`', declared);
  }

  for (const { name, mover, body = [] } of procedures) {
    const message = `the contract of the mover procedure \`${name}\` cannot describe a store buffer`;
    for (const { span } of mover ? storesIn(body) : [])
      diagnostics.error('unsupported', span!, message, 'make it an `inline proc`, or write in `atomic { }`', declared);
  }

  const operands = (code: readonly Stmt[]): Pick<(typeof init)[number], 'formula' | 'span'>[] =>
    code.flatMap((stmt) => operandsOf(stmt).map((formula) => ({ formula, span: formula.span ?? stmt.span })));
  const real = [
    ...statements.filter((stmt) => !isGhost(stmt)).flatMap((s) => (s.kind === 'atomic' ? allStatements(s.body) : [s])),
    ...actions.filter(({ ghost }) => !ghost).flatMap(({ body }) => allStatements(body)),
  ];
  const peeks = ({ formula }: Pick<(typeof init)[number], 'formula'>): boolean =>
    globalsOf(formula).some((global) => buffers.globals.includes(global));
  for (const { span } of [...operands(real), ...init].filter(peeks)) {
    const help = 'only annotations and ghost code can. To claim it in the proof, write a hint: `assert@1 e;`';
    diagnostics.error('type', span, 'the program itself cannot look into a store buffer', help);
  }
  for (const { span } of procedures.flatMap(({ exported, requires }) => (exported ? requires : [])).filter(peeks)) {
    const help = 'say in an invariant whose buffer can hold what, or begin the procedure with `fence;`';
    diagnostics.error('type', span, 'a client cannot promise anything about a store buffer', help);
  }
  if (buffers.lanes.length > 0 || statements.some(storedBy)) return;
  const ghosts = [...statements.filter(isGhost), ...actions.filter(({ ghost }) => ghost).flatMap(({ body }) => body)];
  const claims = [...invariants, ...relies, ...procedures.flatMap(annotationsOf), ...operands(allStatements(ghosts))];
  for (const { span } of claims.filter(peeks))
    diagnostics.error('type', span, 'the program has no plain store, so it has no store buffers', 'remove this');
}

function checkTransactions(program: Program, diagnostics: Diagnostics): void {
  const { guards } = surfaceOf(program);
  for (const procedure of program.procedures) {
    for (const block of transactionsIn(procedure)) {
      const { span, body } = block;
      checkWrote(body, diagnostics);
      if (procedure.mover && !isOneStep(block)) {
        const message = `other threads run during this transaction, so it cannot stand in the mover procedure \`${procedure.name}\``;
        diagnostics.error('layer', span, message, 'remove the mover type');
      }
      for (const global of globalsTouched(body)) {
        const kind = global.linear ? 'linear' : guards.some((guard) => guard.global === global) && 'guarded';
        const message = `a transaction cannot use the ${kind} variable \`${global.name}\``;
        if (kind) diagnostics.error('unsupported', span, message, 'access it before or after the transaction');
      }
    }
  }
}

export function checkMemoryRules(program: Program, diagnostics: Diagnostics): void {
  const { buffers, isolations } = surfaceOf(program);
  if (buffers) checkTso(program, buffers, diagnostics);
  else if (isolations.length > 0) checkTransactions(program, diagnostics);
}
