// Follows the locks of a thread through a program, and notes which it holds at each access.
import { isTrue, not, ref, rootOf } from '../core/build.js';
import { isAmbient, readsOf } from '../core/footprint.js';
import {
  entryPoints,
  type Action,
  type Call,
  type Expr,
  type Loop,
  type Procedure,
  type Program,
  type Stmt,
  type Target,
  type Variable,
} from '../core/program.js';
import { pairUp, substitute } from '../core/substitute.js';
import { assignedBy } from '../core/walk.js';
import { accessesOf, type Access } from '../lower/guards/accesses.js';
import { guardBehind } from '../lower/guards/guard.js';
import { isSelf, lockAt, Lockset, type Holding } from './locksets.js';

export interface Visit extends Access {
  readonly writes: boolean;
  readonly locks: Lockset;
  /** The layer of the procedure that makes the access, or runs the action that does. */
  readonly layer: number;
}

/** One walk through a body. */
interface Walk {
  readonly layer: number;
  /** Ghost code can take a lock, but makes no accesses. */
  readonly ghost: boolean;
  readonly returns: Lockset[];
  readonly jumps: Record<'break' | 'continue', Map<Target, Lockset[]>>;
}

const variableRef = (variable: Variable): Expr & { kind: 'variable' } => ref(variable) as Expr & { kind: 'variable' };

const usesOnly = ({ lock, when }: Holding, allowed: readonly Variable[]): boolean =>
  [...(lock?.key ? readsOf(lock.key) : []), ...(when ? [when] : [])].every((v) => isAmbient(v) || allowed.includes(v));

export class LockFlow {
  readonly visits: Visit[] = [];
  /** The globals that some step sets to `self`. */
  readonly locks = new Set<Variable>();
  private readonly none = new Lockset();
  private readonly exits = new Map<Action | Procedure, Map<string, Lockset | undefined>>();

  constructor(program: Program) {
    for (const entry of entryPoints(program)) {
      // Clients answer for the gate.
      const gates = entry.spec.body.flatMap((stmt) => (stmt.kind === 'assert' ? [stmt.formula] : []));
      const inputs = pairUp(entry.spec.inputs, entry.inputs.map(ref));
      const start = gates.reduce((locks, gate) => locks.given(substitute(gate, inputs)), this.none);
      this.run(entry, start, entry.layer, false);
    }
  }

  private run(callee: Action | Procedure, entry: Lockset, layer: number, ghost: boolean): Lockset | undefined {
    const known = this.exits.get(callee) ?? new Map<string, Lockset | undefined>();
    this.exits.set(callee, known);
    const id = `${layer} ${ghost} ${entry.id}`;
    if (known.has(id)) return known.get(id);
    // A recursive call is taken to end as the other paths do.
    known.set(id, undefined);
    const walk: Walk = { layer, ghost, returns: [], jumps: { break: new Map(), continue: new Map() } };
    const requires = callee.kind === 'procedure' ? callee.requires : [];
    const start = requires.reduce((locks, { formula }) => locks.given(formula), entry);
    const end = this.sequence(callee.body ?? [], start, walk);
    const exit = Lockset.meet([end, ...walk.returns]);
    known.set(id, exit);
    // Now that there is an answer, the code after a recursive call is reached too.
    if (callee.kind === 'procedure') this.sequence(callee.body ?? [], start, walk);
    return exit;
  }

  private sequence(body: readonly Stmt[], start: Lockset | undefined, walk: Walk): Lockset | undefined {
    return body.reduce((locks, stmt) => locks && this.statement(stmt, locks, walk), start);
  }

  private statement(stmt: Stmt, locks: Lockset, walk: Walk): Lockset | undefined {
    if (!walk.ghost && stmt.kind !== 'linearize' && !guardBehind(stmt)) {
      for (const access of accessesOf(stmt))
        this.visits.push({ ...access, writes: assignedBy(stmt).includes(access.global), locks, layer: walk.layer });
    }
    switch (stmt.kind) {
      case 'assign':
        return this.assign(stmt.targets, stmt.values, locks);
      case 'cas': {
        const [lock, after] = [lockAt(stmt.location), locks.forgetting([stmt.result])];
        if (!lock || !isSelf(stmt.value)) return lock ? after.released(lock) : after;
        this.locks.add(lock.global);
        return after.with([{ lock, when: stmt.result }]);
      }
      case 'havoc':
        return locks.forgetting(stmt.variables);
      case 'assert':
      case 'assume':
        return locks.given(stmt.formula);
      case 'atomic':
      case 'ghost':
        return this.sequence(stmt.body, locks, { ...walk, ghost: walk.ghost || stmt.kind === 'ghost' });
      case 'if': {
        const { condition } = stmt;
        const [yes, no] = condition ? [locks.given(condition), locks.given(not(condition))] : [locks, locks];
        return Lockset.meet([this.sequence(stmt.then, yes, walk), this.sequence(stmt.else, no, walk)]);
      }
      case 'block': {
        const breaks: Lockset[] = [];
        walk.jumps.break.set(stmt.target, breaks);
        return Lockset.meet([this.sequence(stmt.body, locks, walk), ...breaks]);
      }
      case 'while':
        return this.loop(stmt, locks, walk);
      case 'break':
      case 'continue':
        return void walk.jumps[stmt.kind].get(stmt.target)!.push(locks);
      case 'return':
        return void walk.returns.push(locks);
      case 'call':
        return this.call(stmt.call, locks, walk);
      case 'async':
      case 'par':
        // A new thread owns none of its parent's locks.
        for (const call of stmt.kind === 'par' ? stmt.arms : [stmt.call]) this.call(call, this.none, walk);
        return locks.forgetting(assignedBy(stmt));
      default:
        return locks;
    }
  }

  private assign(targets: readonly Expr[], values: readonly Expr[], before: Lockset): Lockset {
    const locals = targets.map(rootOf).filter((variable) => !isAmbient(variable));
    const copies = targets.flatMap((to, index) =>
      to.kind === 'variable' && !isAmbient(to.variable) ? before.copied(values[index], to) : [],
    );
    const after = targets.reduce((locks, target, index) => {
      const lock = lockAt(target);
      if (!lock) return target.kind === 'variable' ? locks.forgetting([target.variable]) : locks;
      if (!isSelf(values[index])) return locks.released(lock);
      this.locks.add(lock.global);
      return locks.with([{ lock }]);
    }, before);
    return after.forgetting(locals).with(copies);
  }

  private loop({ target, condition, body }: Loop, entry: Lockset, walk: Walk): Lockset | undefined {
    const seen = new Set<string>();
    const [breaks, repeats]: Lockset[][] = [[], []];
    walk.jumps.break.set(target, breaks);
    walk.jumps.continue.set(target, repeats);
    let head = entry;
    while (!seen.has(head.id)) {
      seen.add(head.id);
      head = Lockset.meet([head, this.sequence(body, condition ? head.given(condition) : head, walk), ...repeats])!;
    }
    return Lockset.meet([isTrue(condition) ? undefined : condition ? head.given(not(condition)) : head, ...breaks]);
  }

  private call(call: Call, locks: Lockset, walk: Walk): Lockset | undefined {
    const { callee } = call;
    if (callee.kind === 'action') return this.enter(call, locks, walk.layer, walk.ghost || Boolean(callee.ghost));
    const exit = this.enter(call, locks, callee.layer, false);
    return callee.layer < walk.layer ? this.enter({ ...call, callee: callee.spec }, locks, walk.layer, false) : exit;
  }

  /** A lock whose key the callee is not given stays with the caller. */
  private enter({ callee, args, results }: Call, locks: Lockset, layer: number, ghost: boolean): Lockset | undefined {
    const { inputs, outputs } = callee;
    const shared = locks.holdings.filter((holding) => usesOnly(holding, []));
    const passed = args
      .flatMap((arg, index) => locks.copied(arg, variableRef(inputs[index])))
      .filter((holding) => holding.lock && usesOnly(holding, inputs));
    const exit = this.run(callee, locks.only([...shared, ...passed]), layer, ghost);
    if (!exit) return undefined;
    const actuals = pairUp(inputs, args);
    const spellings = args.map((arg) => locks.spell(arg));
    const kept = locks.holdings.filter(
      (holding) =>
        !shared.includes(holding) && !(holding.lock?.key && spellings.includes(locks.spell(holding.lock.key))),
    );
    const inCallerTerms = ({ lock, when }: Holding): Holding => ({
      lock: lock?.key ? { ...lock, key: substitute(lock.key, actuals) } : lock,
      when,
    });
    const back = exit.holdings.filter((holding) => usesOnly(holding, [...inputs, ...outputs])).map(inCallerTerms);
    const stored = outputs.flatMap((output, index) => (results[index] ? [[results[index], output]] : []));
    return this.assign(
      stored.map(([result]) => ref(result)),
      stored.map(([, output]) => ref(output)),
      locks.only([...kept, ...back]),
    ).forgetting(outputs.filter((output) => !results.includes(output)));
  }
}
