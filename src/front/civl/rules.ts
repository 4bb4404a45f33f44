// Civl's type rules for layers, calls and linear assignments.
import { rootOf } from '../../core/build.js';
import { globalsOf, globalsTouched, globalsWritten, isGlobal, readsOf } from '../../core/footprint.js';
import { describeRange } from '../../core/layer-rules.js';
import {
  covers,
  type Action,
  type Call,
  type Expr,
  type Procedure,
  type Range,
  type Stmt,
  type Variable,
} from '../../core/program.js';
import { allStatements, annotationsOf, assignedBy, callsOf, operandsOf } from '../../core/walk.js';
import type { Diagnostics } from '../../source/diagnostic.js';
import type { Span } from '../../source/source.js';
import { layersOf, rangeOf } from './attributes.js';
import type { Callee } from './callables.js';

const includes = (outer: Range, inner: Range): boolean => outer.low <= inner.low && inner.high <= outer.high;

/** The globals that a call of sequential code reads or writes, and those that it writes. */
function globalsUsedBy(callee: Action | Procedure): { touched: Variable[]; written: readonly Variable[] } {
  const body = callee.body ?? [];
  if (callee.kind === 'action') return { touched: globalsTouched(body), written: globalsWritten(body) };
  const mentioned = annotationsOf(callee).flatMap(({ formula }) => globalsOf(formula));
  return { touched: [...mentioned, ...callee.modifies, ...globalsTouched(body)], written: callee.modifies };
}

class Rules {
  private readonly declared: ReadonlyMap<Action | Procedure, Callee>;
  private readonly layers: ReadonlySet<number>;

  constructor(
    callees: readonly Callee[],
    private readonly diagnostics: Diagnostics,
  ) {
    this.declared = new Map(callees.map((callee) => [callee.value, callee]));
    this.layers = new Set(callees.flatMap((callee) => (callee.kind === 'yielding' ? [callee.value.layer] : [])));
  }

  check(): void {
    for (const callee of this.declared.values()) {
      if (callee.kind === 'action') this.action(callee.value);
      else if (callee.kind === 'yielding') this.yielding(callee.value);
      else if (layersOf(callee.declaration).length > 0)
        this.introduction(callee.value, rangeOf(callee.declaration), callee.value.span);
      if (callee.kind !== 'action') allStatements(callee.value.body ?? []).forEach((stmt) => this.moves(stmt));
    }
  }

  private error(span: Span, message: string, help?: string): void {
    this.diagnostics.error('layer', span, message, help);
  }

  private action({ name, body, layers, span }: Action): void {
    for (const global of globalsTouched(body)) {
      if (global.layers.low < layers!.low && layers!.high <= global.layers.high) continue;
      const help = 'an action has only layers above the first of each global that it uses, up to the last';
      this.error(
        span,
        `\`${name}\` has ${describeRange(layers!)}, and uses \`${global.name}\` of ${describeRange(global.layers)}`,
        help,
      );
    }
  }

  /** Ghost code that runs at these layers. */
  private introduction(callee: Action | Procedure, layers: Range, span: Span): void {
    const { touched, written } = globalsUsedBy(callee);
    for (const { name } of touched.filter((global) => !includes(global.layers, layers)))
      this.error(span, `\`${callee.name}\` runs at ${describeRange(layers)}, where \`${name}\` does not exist`);
    for (const { name, layers: own } of written.filter(
      (global) => global.layers.low !== layers.low || layers.low < layers.high,
    ))
      this.error(
        span,
        `\`${callee.name}\` writes \`${name}\`, so it can run only at layer ${own.low}, which introduces it`,
      );
    for (const call of allStatements(callee.body ?? []).flatMap(callsOf)) this.available(call, layers);
  }

  private available({ callee, span }: Call, layers: Range): void {
    const own = rangeOf(this.declared.get(callee)!.declaration);
    if (!includes(own, layers))
      this.error(span, `\`${callee.name}\` has ${describeRange(own)}, and is needed at ${describeRange(layers)}`);
  }

  private yielding(procedure: Procedure): void {
    const { name, layer, span } = procedure;
    for (const local of [...procedure.inputs, ...procedure.outputs, ...procedure.locals])
      if (local.layers.low > layer)
        this.error(local.span ?? span, `\`${local.name}\` has a layer above that of \`${name}\``);
    for (const { layers, span: at } of [...procedure.requires, ...procedure.ensures])
      if (layers.low < layer && !this.layers.has(layers.low))
        this.error(at, `a contract cannot name layer ${layers.low}: no procedure has that layer`);
    for (const { formula, layers, span: at } of annotationsOf(procedure)) {
      if (layers.low > layer)
        this.error(at, `this would never be checked at layer ${layers.low}: \`${name}\` ends at layer ${layer}`);
      for (const variable of [...readsOf(formula)].filter((read) => !includes(read.layers, layers)))
        this.error(
          at,
          `\`${variable.name}\` does not exist at layer ${layers.low}: it has ${describeRange(variable.layers)}`,
        );
    }
    for (const stmt of allStatements(procedure.body ?? [])) this.statement(stmt, procedure);
  }

  private statement(stmt: Stmt, procedure: Procedure): void {
    const { span } = stmt;
    const read = operandsOf(stmt).flatMap((operand) => [...readsOf(operand)]);
    const global = [...read, ...assignedBy(stmt)].find(isGlobal);
    if (global)
      return this.error(
        span,
        `a yielding procedure reaches \`${global.name}\` only through the procedures that it calls`,
      );
    const ghost = stmt.kind === 'if' || stmt.kind === 'assume' ? read.find(({ layers }) => layers.low > 0) : undefined;
    if (ghost)
      this.error(span, `\`${ghost.name}\` is introduced at layer ${ghost.layers.low}, so it cannot steer the program`);
    if (stmt.kind === 'yield' && procedure.mover)
      this.error(
        span,
        `the mover procedure \`${procedure.name}\` cannot yield`,
        'call a procedure of a lower layer that does',
      );
    if (stmt.kind === 'assign')
      stmt.targets.forEach((target, index) =>
        [target, stmt.values[index]].forEach((value) => this.flow(value, rootOf(target), span)),
      );
    if (stmt.kind === 'par') this.arms(stmt.arms, span);
    for (const call of callsOf(stmt)) {
      if (call.callee.ghost) this.ghostCall(call, procedure.layer);
      else this.call(call, call.callee as Procedure, procedure, stmt.kind === 'async');
    }
  }

  /** A value may reach only variables that are introduced no earlier than all that it depends on. */
  private flow(value: Expr | Variable, to: Variable, span: Span): void {
    for (const from of 'kind' in value ? readsOf(value) : [value]) {
      if (from.layers.low > to.layers.low)
        this.error(
          span,
          `\`${from.name}\` is introduced at layer ${from.layers.low}, so it cannot flow into \`${to.name}\``,
          `give \`${to.name}\` that layer`,
        );
    }
  }

  private ghostCall(call: Call, layer: number): void {
    const { callee, args, results, span } = call;
    this.available(call, { low: layer, high: layer });
    this.introduction(callee, { low: layer, high: layer }, span);
    const filled = args
      .filter((_, index) => callee.inputs[index].linear?.mode === 'linear_out')
      .flatMap((arg) => [...readsOf(arg)]);
    for (const result of [...(results as Variable[]), ...filled].filter(({ layers }) => layers.low !== layer))
      this.error(
        span,
        `ghost code of layer ${layer} writes \`${result.name}\`, which that layer does not introduce`,
        `declare it with \`{:layer ${layer}}\``,
      );
  }

  private call({ args, results, span }: Call, callee: Procedure, caller: Procedure, asynchronous: boolean): void {
    const { name, spec, mover, layer } = callee;
    callee.inputs.forEach((formal, index) => this.flow(args[index], formal, span));
    callee.outputs.forEach((formal, index) => this.flow(formal, results[index]!, span));
    const mayShare = spec.implicit && !caller.mover;
    const [fits, relation] = mover
      ? [layer === caller.layer, 'the same as']
      : mayShare
        ? [layer <= caller.layer, 'at most']
        : [layer < caller.layer, 'below'];
    if (!fits)
      return this.error(
        span,
        `the layer of \`${name}\`, ${layer}, must be ${relation} that of \`${caller.name}\`, ${caller.layer}`,
      );
    if (!spec.implicit && !covers(spec.layers!, caller.layer))
      this.error(span, `\`${spec.name}\` is needed at layer ${caller.layer}, but has ${describeRange(spec.layers!)}`);
    const output = results.find((result) => result!.scope === 'output');
    if (output && !mover && layer === caller.layer && !caller.spec.implicit)
      this.error(
        span,
        `\`${name}\` refines nothing, so its result cannot be the output \`${output.name}\` of \`${caller.name}\``,
      );
    if (asynchronous && !['left', 'both'].includes(mover ?? spec.mover ?? 'both'))
      this.diagnostics.error(
        'mover',
        span,
        `\`${name}\` runs in place of this \`async call\`, so it must be a left mover`,
      );
  }

  /** At each layer, the arms that have an effect are all procedures or all actions. */
  private arms(arms: readonly Call[], span: Span): void {
    const callees = arms.map(({ callee }) => callee as Procedure);
    const highest = Math.max(...callees.map(({ layer }) => layer));
    for (const { name, mover, spec, layer } of callees) {
      if (mover) this.error(span, `the mover procedure \`${name}\` cannot be an arm of a \`par\``);
      else if (!spec.implicit && layer < highest)
        this.error(span, `\`${name}\` refines an action, so it must have the highest layer of the arms, ${highest}`);
    }
  }

  /** Outside an action, a permission moves from one whole variable to another. */
  private moves(stmt: Stmt): void {
    if (stmt.kind !== 'assign') return;
    stmt.targets.forEach((target, index) => {
      const { linear, name } = rootOf(target);
      const value = stmt.values[index];
      if (
        linear &&
        (target.kind !== 'variable' || value.kind !== 'variable' || value.variable.linear?.domain !== linear.domain)
      )
        this.diagnostics.error(
          'linear',
          stmt.span,
          `\`${name}\` is linear, so it can only take over a linear variable of its domain`,
        );
    });
  }
}

export function checkRules(callees: readonly Callee[], diagnostics: Diagnostics): void {
  new Rules(callees, diagnostics).check();
}
