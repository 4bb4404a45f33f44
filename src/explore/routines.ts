// Compiles procedures to instructions. A thread can be preempted between any two.
import { ref } from '../core/build.js';
import { footprintOf, globalsTouched, globalsWritten, isGlobal, readsOf } from '../core/footprint.js';
import { availabilityOf } from '../core/linearity.js';
import type { Action, Call, Procedure, Stmt, Target, Variable } from '../core/program.js';
import { allStatements, assignedBy, operandsOf } from '../core/walk.js';
import { surfaceOf } from '../lower/surface.js';
import { isTransaction, type Isolation, type Transaction } from '../lower/transactions/transaction.js';
import { isLocked } from '../lower/tso/drains.js';
import type { Span } from '../source/source.js';
import { executor, type Executor } from './actions.js';
import { deferred, type Deferred } from './deferred.js';
import { Layout, type Evaluator } from './environment.js';
import { compile } from './expressions.js';
import type { Instance } from './instance.js';

export interface Invocation {
  readonly routine: Routine;
  readonly args: readonly Evaluator[];
  /** The caller's slot for each output. */
  readonly results: readonly (number | undefined)[];
}

type Operation =
  /** With `locked`, it waits until the thread's store buffer is empty. */
  | { readonly op: 'step'; readonly execute: Executor; readonly mayBlock: boolean; readonly locked?: boolean }
  | { readonly op: 'deferred'; readonly execute: Deferred; readonly mayBlock: boolean }
  | { readonly op: 'begin'; readonly isolation: Isolation; readonly writable: ReadonlySet<Variable> }
  | { readonly op: 'commit' }
  | { readonly op: 'branch'; readonly test?: Evaluator; otherwise: number }
  | { readonly op: 'call' | 'async' | 'fork' | 'join'; readonly calls: readonly Invocation[] }
  | { readonly op: 'return' };

export type Instruction = Operation & {
  readonly span: Span;
  readonly stmt?: Stmt;
  next: number;
  /** The globals that it touches, and the locals that it uses and overwrites. */
  readonly reads: ReadonlySet<Variable>;
  readonly writes: ReadonlySet<Variable>;
  readonly uses: readonly Variable[];
  readonly kills: readonly Variable[];
  /** The linear locals that hold their permission here. */
  readonly holds: readonly Variable[];
};

export interface Routine {
  readonly id: number;
  readonly name: string;
  readonly layout: Layout;
  readonly outputs: readonly Variable[];
  readonly code: Instruction[];
  entry: number;
}

export function successorsOf(instruction: Instruction): number[] {
  return instruction.op === 'return'
    ? []
    : instruction.op === 'branch'
      ? [instruction.next, instruction.otherwise]
      : [instruction.next];
}

function mayBlock(body: readonly Stmt[]): boolean {
  return allStatements(body).some(
    (stmt) => stmt.kind === 'assume' || (stmt.kind === 'call' && mayBlock(stmt.call.callee.body ?? [])),
  );
}

export class Routines {
  private readonly known = new Map<Procedure | Action, Routine>();

  constructor(private readonly instance: Instance) {}

  get all(): Routine[] {
    return [...this.known.values()];
  }

  /** An action becomes a routine when it runs as a thread of its own. */
  of(callee: Procedure | Action): Routine {
    const { name, inputs, outputs, span } = callee;
    if (this.known.has(callee)) return this.known.get(callee)!;
    const routine: Routine = {
      id: this.known.size,
      name,
      layout: new Layout(this.instance, [...inputs, ...outputs]),
      outputs,
      code: [],
      entry: 0,
    };
    this.known.set(callee, routine);
    const body: readonly Stmt[] =
      callee.kind === 'procedure'
        ? callee.body!
        : [{ kind: 'call', call: { callee, args: inputs.map(ref), results: outputs, span }, span }];
    routine.entry = this.assemble(body, routine, callee);
    return routine;
  }

  /** Compiles backwards, so that each instruction knows the next. Returns the first. */
  private assemble(body: readonly Stmt[], { code, layout, outputs }: Routine, callee: Procedure | Action): number {
    const targets = { break: new Map<Target, number>(), continue: new Map<Target, number>() };
    const heldAt = (stmt?: Stmt): Variable[] =>
      callee.kind === 'action' || !stmt
        ? [...callee.inputs, ...outputs].filter(({ linear, scope }) => linear && (scope === 'input') === Boolean(stmt))
        : [...availabilityOf(callee).before(stmt)];
    const emit = (operation: Operation, next: number, stmt?: Stmt, extra: Partial<Instruction> = {}): number => {
      const isStep = operation.op === 'step' || operation.op === 'deferred';
      const footprint = isStep
        ? footprintOf([stmt!])
        : {
            reads: new Set(stmt ? operandsOf(stmt).flatMap((operand) => [...readsOf(operand)]) : outputs),
            writes: new Set<Variable>(),
          };
      const [reads, writes] = [footprint.reads, footprint.writes].map((set) => new Set([...set].filter(isGlobal)));
      const kills = stmt && stmt.kind !== 'atomic' && operation.op !== 'fork' ? assignedBy(stmt) : [];
      const common = {
        span: stmt?.span ?? (callee.kind === 'procedure' ? callee.end : callee.span),
        stmt,
        next,
        reads,
        writes,
        uses: [...footprint.reads],
        kills,
        holds: heldAt(stmt),
      };
      return code.push({ ...common, ...operation, ...extra } as Instruction) - 1;
    };
    const invocation = ({ callee: target, args, results }: Call): Invocation => ({
      routine: this.of(target),
      args: args.map((arg) => compile(arg, layout)),
      results: results.map((result) => result && layout.slotOf(result)),
    });
    const exit = emit({ op: 'return' }, -1);
    const sequence = (statements: readonly Stmt[], after: number): number =>
      statements.reduceRight((next, stmt) => statement(stmt, next), after);
    let isolation: Isolation | undefined;
    const transaction = (block: Transaction, next: number): number => {
      const { file, end } = block.span;
      const writable = new Set(globalsWritten(block.body));
      ({ isolation } = block);
      const reads = new Set(isolation === 'ignore_war' ? [] : globalsTouched(block.body));
      const holds = heldAt(block.body[0]);
      const validated = writable.size > 0 ? new Set([...reads, ...writable]) : writable;
      const atCommit = { span: file.span(end - 1, end), reads: validated, writes: writable, holds };
      const commit = emit({ op: 'commit' }, next, block, atCommit);
      const begin = emit({ op: 'begin', isolation, writable }, sequence(block.body, commit), block, { reads, holds });
      isolation = undefined;
      return begin;
    };
    const step = (stmt: Stmt, next: number): number => {
      const { buffers: tso } = surfaceOf(this.instance.source);
      const shared = globalsTouched([stmt]).length > 0;
      const locked =
        tso &&
        (stmt.kind === 'call' ? isLocked(stmt.call.callee as Action) : stmt.kind === 'atomic' || stmt.kind === 'cas');
      if (!isolation && (!tso || locked || !shared))
        return emit(
          { op: 'step', execute: executor(stmt, layout), mayBlock: locked || mayBlock([stmt]), locked },
          next,
          stmt,
        );
      // What happens on a snapshot, no other thread can see or change.
      const unseen =
        isolation && isolation !== 'ignore_war' ? { reads: new Set<Variable>(), writes: new Set<Variable>() } : {};
      return emit({ op: 'deferred', execute: deferred(stmt, layout), mayBlock: mayBlock([stmt]) }, next, stmt, unseen);
    };
    const statement = (stmt: Stmt, next: number): number => {
      switch (stmt.kind) {
        case 'yield':
          return next;
        case 'return':
          return exit;
        case 'break':
        case 'continue':
          return targets[stmt.kind].get(stmt.target)!;
        case 'block':
          if (isTransaction(stmt)) return transaction(stmt, next);
          targets.break.set(stmt.target, next);
          return sequence(stmt.body, next);
        case 'if':
          return emit(
            {
              op: 'branch',
              test: stmt.condition && compile(stmt.condition, layout),
              otherwise: sequence(stmt.else, next),
            },
            sequence(stmt.then, next),
            stmt,
          );
        case 'while': {
          const head = emit(
            { op: 'branch', test: stmt.condition && compile(stmt.condition, layout), otherwise: next },
            -1,
            stmt,
          );
          targets.break.set(stmt.target, next);
          targets.continue.set(stmt.target, head);
          code[head].next = sequence(stmt.body, head);
          return head;
        }
        case 'par': {
          const calls = stmt.arms.map(invocation);
          return emit({ op: 'fork', calls }, emit({ op: 'join', calls }, next, stmt, { uses: [] }), stmt);
        }
        case 'async':
          return emit({ op: 'async', calls: [invocation(stmt.call)] }, next, stmt);
        default:
          if (stmt.kind === 'call' && stmt.call.callee.kind === 'procedure')
            return emit({ op: 'call', calls: [invocation(stmt.call)] }, next, stmt);
          return step(stmt, next);
      }
    };
    return sequence(body, exit);
  }
}
