// Gives functions their bodies, and finds those that are recursive. No body in the core leads back to its own function.
import { apply, ref } from '../../../core/build.js';
import { ambientOf, isAmbient } from '../../../core/footprint.js';
import { ALL_LAYERS, type Draft, type Expr, type Func, type Recursion, type Variable } from '../../../core/program.js';
import { isCallOf } from '../../../core/recursion.js';
import { pairUp, substitute } from '../../../core/substitute.js';
import { forEachExpr, mapChildren, someExpr } from '../../../core/walk.js';
import { Diagnostics, type Diagnostic } from '../../../source/diagnostic.js';
import { descentsOf, type Definition } from './descents.js';
import { attempt, refuse } from './scope.js';

export interface Body extends Omit<Definition, 'func'> {
  /** Runs once it is known what the functions in it read. */
  vet?(body: Expr): void;
}

const partsOf = ({ body, measure }: Body): Expr[] => (measure ? [body, measure] : [body]);

/** The globals and `self` that the functions read. What the others read is known already. */
function stateOf(members: readonly Definition[]): Variable[] {
  const [group, state] = [members.map(({ func }) => func), new Set<Variable>()];
  for (const part of members.flatMap(partsOf))
    forEachExpr(part, (expr) => {
      if (expr.kind === 'variable' && isAmbient(expr.variable)) state.add(expr.variable);
      if (expr.kind === 'apply' && !group.includes(expr.func)) for (const read of ambientOf(expr.func)) state.add(read);
    });
  return [...state];
}

function vetGroup(members: readonly Definition[], state: readonly Variable[]): void {
  const group = members.map(({ func }) => func);
  const measured = members.find(({ measure }) => measure);
  for (const { func, measure } of members) {
    const itself = `\`${func.name}\` is defined in terms of itself`;
    if (func.constant) refuse('type', func.span!, itself);
    if (func.inputs.length + state.length === 0)
      refuse('type', func.span!, `${itself}, and has no parameter that could fall`);
    if (measure && someExpr(measure, (expr) => isCallOf(group, expr)))
      refuse('type', measure.span!, `the measure of \`${func.name}\` depends on \`${func.name}\` itself`);
    if (measured && !measure) {
      const message = `\`${func.name}\` and \`${measured.func.name}\` call each other, and only one has a measure`;
      refuse('type', func.span!, message, 'give `decreases` to both, or to neither');
    }
  }
}

/** Makes recursive functions of those that call each other. If they read state, they pass it to ones that do not. */
function tie(members: readonly Definition[]): Func[] {
  const [declared, state] = [members.map(({ func }) => func), stateOf(members)];
  vetGroup(members, state);
  const group = declared.map((func): Draft<Func> => {
    if (state.length === 0) return func;
    const copies = state.map(({ name, type }): Variable => ({ name, type, scope: 'bound', layers: ALL_LAYERS }));
    return { ...func, name: `${func.name}_of`, inputs: [...copies, ...func.inputs] };
  });
  for (const func of group) func.body = undefined;
  const closed = members.map(({ body, measure }, index): Definition => {
    const func = group[index];
    const passed = func.inputs.slice(0, state.length).map(ref);
    const redirected = (expr: Expr): Expr => {
      const result = mapChildren(expr, redirected);
      if (!isCallOf(declared, result)) return result;
      return { ...result, func: group[declared.indexOf(result.func)], args: [...passed, ...result.args] };
    };
    const close = (expr: Expr): Expr => substitute(redirected(expr), pairUp(state, passed));
    return { func, body: close(body), measure: measure && close(measure) };
  });
  const own = closed.map(() => new Map<Expr, Expr>());
  closed.forEach(({ body, measure }, index) => {
    group[index].recursion = {
      declared: declared[index],
      group,
      body,
      measure,
      descents: own[index],
    } satisfies Recursion;
  });
  try {
    for (const [{ caller, call }, descent] of descentsOf(closed)) own[group.indexOf(caller)].set(call, descent);
  } catch (error) {
    for (const func of group) func.recursion = undefined;
    throw error;
  }
  if (state.length > 0)
    declared.forEach((func: Draft<Func>, index) => {
      func.body = apply(group[index], [...state, ...func.inputs].map(ref));
      if (ambientOf(func).length !== state.length) throw new Error(`${func.name} was analysed before it had a body`);
    });
  return group;
}

export class Definitions {
  readonly recursive: Func[] = [];
  /** Why a function is left without its body. A script that asks for an instance hears of it only from here. */
  readonly refused = new Map<Func, Diagnostic>();
  private readonly unfinished = new Map<Func, () => Body>();
  /** The bodies that have been elaborated since the outermost one began. */
  private readonly fresh = new Map<Func, Body>();
  private depth = 0;

  constructor(private readonly diagnostics: Diagnostics) {}

  /** The function keeps a placeholder for its body until `complete` has run. */
  promise(func: Func, elaborate: () => Body): void {
    this.unfinished.set(func, elaborate);
  }

  complete(func: Func): void {
    const work = this.unfinished.get(func);
    if (!work) return;
    this.unfinished.delete(func);
    this.depth++;
    const body = attempt(this.diagnostics, work);
    if (body) this.fresh.set(func, body);
    if (--this.depth > 0) return;
    for (const group of this.groups()) {
      const faults = new Diagnostics();
      attempt(faults, () => this.settle(group));
      for (const fault of faults.all) this.diagnostics.add(fault);
      if (faults.any) for (const member of group) this.refused.set(member, faults.all[0]);
    }
    this.fresh.clear();
  }

  private calleesOf(func: Func): Set<Func> {
    const callees = new Set<Func>();
    for (const part of partsOf(this.fresh.get(func)!))
      forEachExpr(part, (expr) => expr.kind === 'apply' && this.fresh.has(expr.func) && callees.add(expr.func));
    return callees;
  }

  /** Tarjan's strongly connected components, each after those that it calls. */
  private groups(): Func[][] {
    const [groups, stack, lowest] = [[] as Func[][], [] as Func[], new Map<Func, number>()];
    const visit = (func: Func): number => {
      if (lowest.has(func)) return lowest.get(func)!;
      const position = stack.push(func) - 1;
      lowest.set(func, position);
      for (const callee of this.calleesOf(func)) lowest.set(func, Math.min(visit(callee), lowest.get(func)!));
      if (lowest.get(func) === position) {
        groups.push(stack.splice(position));
        for (const member of groups.at(-1)!) lowest.set(member, Infinity);
      }
      return lowest.get(func)!;
    };
    for (const func of this.fresh.keys()) visit(func);
    return groups;
  }

  private settle(group: readonly Func[]): void {
    const members = group.map((func) => ({ func, ...this.fresh.get(func)! }));
    const [{ func, body, vet }] = members;
    if (group.length > 1 || this.calleesOf(func).has(func)) {
      this.recursive.push(...tie(members));
      // What one of them reads, they all do.
      for (const member of members) for (const other of members) member.vet?.(other.body);
      return;
    }
    vet?.(body);
    (func as Draft<Func>).body = body;
  }
}
