// The type rules for layers: each concurrent program must be well formed, and ghost state must not steer it.
import type { Diagnostics } from '../source/diagnostic.js';
import type { Span } from '../source/source.js';
import { rootOf } from './build.js';
import { footprintOf, globalsOf, globalsTouched, isGlobal, readsOf, touched } from './footprint.js';
import {
  COMMITTED,
  covers,
  entryPoints,
  refinesAt,
  topLayer,
  type Action,
  type Call,
  type Clause,
  type Expr,
  type Procedure,
  type Program,
  type Range,
  type Stmt,
  type Variable,
} from './program.js';
import { allStatements, annotationsOf, callsOf, outerStatements } from './walk.js';

export function describeRange({ low, high }: Range): string {
  return low === high ? `layer ${low}` : high === Infinity ? `layers ${low} and up` : `layers ${low} to ${high}`;
}

function declaredAt(variable: Variable): { span: Span; label: string }[] {
  return variable.span ? [{ span: variable.span, label: 'declared here' }] : [];
}

class LayerRules {
  constructor(
    private readonly program: Program,
    private readonly diagnostics: Diagnostics,
  ) {}

  private error(span: Span, message: string, help?: string, variable?: Variable): void {
    this.diagnostics.error('layer', span, message, help, variable && declaredAt(variable));
  }

  check(): void {
    const { program } = this;
    const top = topLayer(program);
    for (const invariant of program.invariants) this.annotation(invariant, top, 'the top layer');
    for (const rely of program.relies) this.annotation(rely, top, 'the top layer');
    for (const action of program.actions) this.action(action);
    for (const procedure of program.procedures) this.procedure(procedure);
    for (const entry of entryPoints(program)) {
      if (entry.layer === top) continue;
      const message = `the entry point \`${entry.name}\` has layer ${entry.layer}, but the top layer is ${top}`;
      this.error(entry.span, message, `write \`${entry.name}@${top}\`: every entry point belongs to the top layer`);
    }
  }

  /** The variable must belong to the concurrent programs of all these layers. */
  private concrete(variable: Variable, layers: Range, span: Span, user: string, help?: string): void {
    const { low, high } = variable.layers;
    if (low >= layers.low) {
      this.error(
        span,
        `${user} runs at layer ${layers.low}, where \`${variable.name}\` is ${low === layers.low ? 'only ghost state' : 'not yet introduced'}`,
        help,
        variable,
      );
    } else if (high < layers.high) {
      const message = `${user} runs at layer ${layers.high}, but \`${variable.name}\` is hidden above layer ${high}`;
      this.error(
        span,
        message,
        `widen its range to \`${variable.name}@[${low},${layers.high}]\`, or use it at the lower layers only`,
        variable,
      );
    }
  }

  private visible(variable: Variable, layers: Range, span: Span): void {
    const missing = [layers.low, layers.high].find((layer) => !covers(variable.layers, layer));
    if (missing === undefined) return;
    const message = `\`${variable.name}\` does not exist at layer ${missing}: it has ${describeRange(variable.layers)}`;
    const help =
      variable.layers.high > 0 ? 'give this annotation the right layer with `@n`' : 'no annotation can use it';
    this.error(span, message, help, variable);
  }

  private annotation({ formula, layers, span }: Clause, highest: number, limit: string): void {
    if (!this.within(layers, highest, limit, span)) return;
    for (const variable of readsOf(formula)) this.visible(variable, layers, span);
  }

  private within(layers: Range, highest: number, limit: string, span: Span): boolean {
    if (layers.low >= 1 && layers.high <= highest) return true;
    this.error(
      span,
      `this would never be checked: ${layers.low < 1 ? 'layers start at 1' : `layer ${layers.high} is above ${limit}, which is ${highest}`}`,
    );
    return false;
  }

  private action(action: Action): void {
    if (action.ghost) {
      if (action.layers) this.ghostCode(action.body, action.layers.low, action.span, false);
      return;
    }
    for (const { callee, span } of allStatements(action.body).flatMap(callsOf)) {
      if ((callee as Action).ghost)
        this.error(
          span,
          `\`${action.name}\` is part of the program, and cannot call the ghost action \`${callee.name}\``,
        );
    }
    if (action.layers)
      this.runsAt(action, { low: Math.max(action.layers.low, 1), high: action.layers.high }, action.span);
  }

  private runsAt(action: Action, layers: Range, span: Span, user = `\`${action.name}\``): void {
    if (action.layers && !(covers(action.layers, layers.low) && covers(action.layers, layers.high))) {
      const message = `\`${action.name}\` is needed at ${describeRange(layers)}, but is declared for ${describeRange(action.layers)}`;
      return this.diagnostics.error('layer', span, message, 'widen its range, or leave the range out', [
        { span: action.span, label: 'declared here' },
      ]);
    }
    const help =
      'an action uses only variables that a lower layer introduced. Call it through a procedure of that layer which `refines` it';
    for (const variable of globalsTouched(action.body)) this.concrete(variable, layers, span, user, help);
  }

  private ghostCode(body: readonly Stmt[], layer: number, span: Span, inProcedure: boolean): void {
    const { reads, writes } = footprintOf(body);
    for (const variable of reads) this.visible(variable, { low: layer, high: layer }, span);
    // Filling a variable with a permission counts as writing it.
    const filled = allStatements(body)
      .flatMap(callsOf)
      .flatMap(({ callee, args }) => args.filter((_, i) => callee.inputs[i].linear?.mode === 'linear_out'));
    for (const variable of [
      ...writes,
      ...filled.flatMap((arg) => [...readsOf(arg)]).filter((arg) => arg.linear && reads.has(arg)),
    ]) {
      if (variable.layers.low === layer || !(inProcedure || isGlobal(variable))) continue;
      const message = `ghost code of layer ${layer} writes \`${variable.name}\`, which that layer does not introduce`;
      this.error(span, message, `if it is ghost state, declare it as \`${variable.name}@${layer}\``, variable);
    }
    for (const call of allStatements(body).flatMap(callsOf)) {
      const { ghost, layers, name } = call.callee as Action;
      if (ghost && layers && layers.low !== layer) {
        this.error(
          call.span,
          `the ghost action \`${name}\` has layer ${layers.low}, and is called from layer ${layer}`,
        );
      }
    }
  }

  private procedure(procedure: Procedure): void {
    const { layer, name } = procedure;
    for (const variable of [...procedure.inputs, ...procedure.outputs, ...procedure.locals]) {
      if (variable.layers.low > layer) {
        this.error(
          variable.span ?? procedure.span,
          `\`${variable.name}\` has layer ${variable.layers.low}, above that of \`${name}\``,
        );
      }
    }
    for (const clause of annotationsOf(procedure)) {
      this.annotation(clause, layer, `that of \`${name}\``);
      if (
        readsOf(clause.formula).has(COMMITTED) &&
        (clause.layers.low < layer || procedure.mover || !refinesAt(this.program, layer))
      ) {
        this.error(
          clause.span,
          `\`committed\` has no meaning at layer ${clause.layers.low}: \`${name}\` refines nothing there`,
        );
      }
    }
    for (const { formula, span } of procedure.exported ? procedure.requires : []) {
      const [global] = globalsOf(formula);
      const help = 'clients call at any time. Put the condition in the gate of the action that it refines';
      if (global)
        this.diagnostics.error(
          'type',
          span,
          `the \`requires\` of an exported procedure cannot mention the global \`${global.name}\``,
          help,
        );
    }
    for (const measure of procedure.measures.filter(({ layers }, index) => index > 0 || layers.low !== layer)) {
      this.error(measure.span, `\`${name}\` takes one \`decreases\`, at its own layer`);
    }
    for (const variable of procedure.modifies) this.visible(variable, { low: layer, high: layer }, procedure.span);
    this.runsAt(
      procedure.spec,
      { low: layer + 1, high: layer + 1 },
      procedure.span,
      `\`${procedure.spec.name}\`, as the action of \`${name}\`,`,
    );
    for (const stmt of outerStatements(procedure.body ?? [])) this.statement(stmt, procedure);
  }

  private statement(stmt: Stmt, procedure: Procedure): void {
    const { layer } = procedure;
    const everywhere = { low: 1, high: layer };
    switch (stmt.kind) {
      case 'ghost':
      case 'linearize':
        return this.ghostCode([stmt], layer, stmt.span, true);
      case 'yield':
        for (const layers of stmt.layers) this.within(layers, layer, `that of \`${procedure.name}\``, stmt.span);
        if (procedure.mover && stmt.layers.some((layers) => covers(layers, layer))) {
          const help =
            layer > 1
              ? `to yield at the lower layers only, write \`yield@[1,${layer - 1}]\``
              : 'remove the yield, or the mover type';
          this.error(stmt.span, `the mover procedure \`${procedure.name}\` cannot yield at its own layer`, help);
        }
        return;
      case 'if':
      case 'while':
        for (const variable of stmt.condition ? readsOf(stmt.condition) : []) {
          this.concrete(
            variable,
            everywhere,
            stmt.condition!.span ?? stmt.span,
            'this condition',
            'ghost state cannot steer the program; branch inside `ghost { }`',
          );
        }
        return;
      case 'assign':
      case 'havoc':
        if (globalsTouched([stmt]).length > 0) return this.step(stmt, everywhere);
        if (stmt.kind === 'assign')
          stmt.targets.forEach((to, index) =>
            [to, stmt.values[index]].forEach((from) => this.flow(from, rootOf(to), stmt.span)),
          );
        return;
      case 'cas':
      case 'assert':
      case 'assume':
      case 'atomic':
        return this.step(stmt, everywhere);
      case 'par':
        this.armOrder(stmt.arms, procedure, stmt.span);
        return stmt.arms.forEach((arm) => this.call(arm, stmt, procedure));
      case 'call':
      case 'async':
        return this.call(stmt.call, stmt, procedure);
      default:
        return;
    }
  }

  private step(stmt: Stmt, layers: Range): void {
    const help =
      stmt.kind === 'assert'
        ? `to claim it in the proof only, write \`assert@${layers.high}\``
        : 'ghost state is read and written in `ghost { }`, and never steers the program';
    for (const variable of touched(footprintOf([stmt])))
      this.concrete(variable, layers, stmt.span, 'this statement', help);
    for (const { callee, span } of allStatements([stmt]).flatMap(callsOf)) {
      if ((callee as Action).ghost)
        this.error(
          span,
          `the ghost action \`${callee.name}\` cannot be part of an atomic step`,
          'call it after the block',
        );
      else if ((callee as Action).layers) this.runsAt(callee as Action, layers, span);
    }
  }

  /** A value may reach only variables that are introduced no earlier than all that it depends on. */
  private flow(value: Expr, to: Variable, span: Span): void {
    for (const from of readsOf(value)) this.flowFrom(from, to, span);
  }

  private flowFrom(from: Variable, to: Variable, span: Span): void {
    if (from.layers.low <= to.layers.low) return;
    const message = `\`${from.name}\` is introduced at layer ${from.layers.low}, so it cannot flow into \`${to.name}\`, which has layer ${to.layers.low}`;
    this.error(span, message, `declare it as \`${to.name}@${from.layers.low}\``, to);
  }

  private call({ callee, args, results, commit, span }: Call, stmt: Stmt, caller: Procedure): void {
    const { layer } = caller;
    if (callee.kind === 'action' && callee.ghost) return this.ghostCode([stmt], layer, span, true);
    callee.inputs.forEach((formal, index) => {
      this.flow(args[index], formal, span);
      if (formal.linear?.mode === 'linear_out')
        for (const actual of readsOf(args[index])) this.flowFrom(formal, actual, span);
    });
    results.forEach((result, index) => result && this.flowFrom(callee.outputs[index], result, span));
    if (commit && stmt.kind === 'par' && (callee.kind === 'action' || callee.mover || callee.layer !== layer)) {
      this.error(
        span,
        `\`commit\` marks a procedure of the caller's layer, ${layer}`,
        `remove it: at that layer \`${callee.name}\` is part of the caller's fragment`,
      );
    }
    if (callee.kind === 'action') return this.runsAt(callee, { low: 1, high: layer }, span);
    if (callee.layer > layer) {
      this.error(
        span,
        `\`${caller.name}\` has layer ${layer}, and cannot call \`${callee.name}\` of the higher layer ${callee.layer}`,
      );
    } else if (callee.mover && callee.layer < layer) {
      this.error(
        span,
        `the mover procedure \`${callee.name}\` can be called from its own layer only, which is ${callee.layer}`,
      );
    } else if (callee.mover && stmt.kind === 'async') {
      this.error(
        span,
        `the mover procedure \`${callee.name}\` cannot be started with \`async\``,
        'start an ordinary procedure that calls it',
      );
    } else if (callee.layer < layer) {
      this.runsAt(callee.spec, { low: callee.layer + 1, high: layer }, span);
    } else if (caller.mover && !callee.mover && stmt.kind !== 'async') {
      this.error(
        span,
        `the mover procedure \`${caller.name}\` cannot yield, and a call of \`${callee.name}\` is a yield`,
        `give \`${callee.name}\` a mover type`,
      );
    } else if (
      caller.mover &&
      stmt.kind === 'async' &&
      callee.requires.some((c) => covers(c.layers, layer) && globalsOf(c.formula).length > 0)
    ) {
      const message = `a mover procedure cannot start \`${callee.name}\`, whose \`requires\` mentions a global`;
      this.diagnostics.error(
        'unsupported',
        span,
        message,
        'that `requires` must hold at the next yield, which lies in some caller',
      );
    }
  }

  /** At every layer, the arms that are still procedures must stand together. */
  private armOrder(arms: readonly Call[], caller: Procedure, span: Span): void {
    const heights = arms.map(({ callee }) => (callee.kind === 'action' ? 0 : callee.layer - (callee.mover ? 1 : 0)));
    const dip = heights.findIndex(
      (h, i) => heights.slice(0, i).some((left) => left > h) && heights.slice(i + 1).some((right) => right > h),
    );
    if (dip < 0) return;
    const message = `at layer ${Math.min(heights[dip] + 1, caller.layer)}, \`${arms[dip].callee.name}\` is an action between two procedures`;
    this.error(
      span,
      message,
      'move it to the front of the `par` if it is a left mover, or to the end if it is a right mover',
    );
  }
}

export function checkLayers(program: Program, diagnostics: Diagnostics): void {
  new LayerRules(program, diagnostics).check();
}
