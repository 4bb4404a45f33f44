// The statements that mean the same in procedures and in actions, and blocks that run as one step.
import { evaluate } from './expressions.js';
import { assign, isGhost, placeOf } from './locations.js';
import { namesOf, usesMemory } from './mentions.js';
import { layerOf, type Callable } from './program.js';
import type { Locals, Results } from './state.js';
import { BLOCKED, Failure, type Step } from './step.js';
import type { Block, Call, Expr, Stmt, VariableDecl } from './syntax.js';
import { Skip } from './values.js';

export type Jump = Stmt & { kind: 'break' | 'continue' | 'return' };

const MAX_TURNS = 200;

/** Whether a `break` or `continue` is meant for this statement. */
export function catches(statement: Stmt | undefined, jump: Jump) {
  if (!statement || jump.kind === 'return') return false;
  const { target } = jump as Stmt & { kind: 'break' };
  return target ? statement.label?.text === target.text : statement.kind === 'while';
}

function declare(step: Step, variables: readonly VariableDecl[], values: Results): Locals {
  return variables.map((variable, index) => {
    const ghost = !step.program.isReal(variable, 'local');
    return { name: variable.name.text, type: variable.type, value: ghost ? undefined : values[index], ghost };
  });
}

export const localsAtEntry = (step: Step, { inputs, outputs }: Callable, args: Results) =>
  declare(step, [...inputs, ...outputs], args);

export const outputsOf = ({ inputs, outputs }: Callable, locals: Locals): Results =>
  outputs.map((_, index) => locals[inputs.length + index].value);

export function holds(step: Step, condition?: Expr) {
  return condition ? evaluate(step, condition) : step.valueOf(() => step.choose([false, true]));
}

export function argumentsOf(step: Step, { callee, args }: Call): Results {
  const { inputs } = step.program.callables.get(callee.text)!;
  return args.map((arg, index) => (step.program.isReal(inputs[index], 'local') ? evaluate(step, arg) : undefined));
}

/** Finds all the locations, then evaluates all the values, and then writes. */
export function storeAll(step: Step, targets: readonly Expr[], valueAt: (index: number) => Results[number]) {
  const real = [...targets.keys()].filter((index) => !isGhost(step, targets[index]));
  const places = real.map((index) => placeOf(step, targets[index])!);
  assign(step, places, real.map(valueAt));
}

/** Whether a call runs as one step at this layer. */
export function isAction(step: Step, callee: Callable) {
  if (callee.kind === 'action') return true;
  return (callee.modifier === undefined || callee.modifier === 'export') && layerOf(callee) < step.program.bounds.layer;
}

export function runAction(step: Step, callee: Callable, args: Results): Results {
  const { program } = step;
  const action = callee.kind === 'action' ? callee : program.callables.get(callee.refines?.text ?? '');
  if (!action) return [];
  const body = action.body!;
  const run = () =>
    step.within(localsAtEntry(step, action, args), () => {
      runBlock(step, body);
      return outputsOf(action, step.locals);
    });
  const waits = usesMemory(program, body, namesOf([...action.inputs, ...action.outputs]));
  return step.indivisibly(() => (waits ? step.locked(run) : run()));
}

export function isGhostCall(step: Step, { callee }: Call) {
  return step.program.callables.get(callee.text)!.modifier === 'ghost';
}

/** Runs a block to its end, or to the jump that leaves it. */
export function runBlock(step: Step, { statements }: Block): Jump | undefined {
  const outer = step.locals.length;
  let jump: Jump | undefined;
  for (const statement of statements) {
    jump = runWhole(step, statement);
    if (jump?.kind === 'break' && catches(statement, jump)) jump = undefined;
    if (jump) break;
  }
  step.locals = step.locals.slice(0, outer);
  return jump;
}

/** Runs a statement with all that is inside it. */
export function runWhole(step: Step, statement: Stmt): Jump | undefined {
  switch (statement.kind) {
    case 'var': {
      const { variables, values } = statement;
      const given = values.map((value, index) =>
        step.program.isReal(variables[index], 'local') ? evaluate(step, value) : undefined,
      );
      step.locals = [...step.locals, ...declare(step, variables, given)];
      return;
    }
    case 'assign':
      return void storeAll(step, statement.targets, (index) => evaluate(step, statement.values[index]));
    case 'havoc':
      return void storeAll(step, statement.targets, () => undefined);
    case 'assert': {
      if (statement.layers) return;
      step.watching = false;
      if (!step.valueOf(() => evaluate(step, statement.formula))) throw new Failure(statement.span);
      step.watching = true;
      return;
    }
    case 'assume': {
      // In a transaction, each of its reads is a step.
      const test = () => evaluate(step, statement.formula);
      if (!(step.transaction ? test() : step.valueOf(test))) throw BLOCKED;
      return;
    }
    case 'fence':
      return void step.perform(() => step.fence());
    case 'yield':
    case 'ghost':
    case 'linearize':
      return;
    case 'break':
    case 'continue':
    case 'return':
      return statement as Jump;
    case 'block':
    case 'atomic':
      return runBlock(step, statement.body);
    case 'if': {
      const branch = holds(step, statement.condition) ? statement.then : statement.else;
      return branch && runBlock(step, branch);
    }
    case 'while':
      for (let turn = 0; holds(step, statement.condition); turn++) {
        if (turn > (statement.condition ? MAX_TURNS : 6)) throw new Skip('a long loop within one step');
        const jump = runBlock(step, statement.body);
        if (jump && !(jump.kind === 'continue' && catches(statement, jump))) return jump;
      }
      return;
    case 'call': {
      const { call } = statement;
      if (isGhostCall(step, call)) return;
      const callee = step.program.callables.get(call.callee.text)!;
      const args = argumentsOf(step, call);
      const inline = () =>
        step.within(localsAtEntry(step, callee, args), () => {
          runBlock(step, callee.body!);
          return outputsOf(callee, step.locals);
        });
      const results = isAction(step, callee) ? runAction(step, callee, args) : inline();
      return void storeAll(step, call.results, (index) => results[index]);
    }
    default:
      throw new Error(`\`${statement.kind}\` cannot be part of a step`);
  }
}
