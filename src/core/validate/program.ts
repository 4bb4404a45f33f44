// Checks all that later stages assume of a program. The explorer shares the front end, so nothing else would notice a fault.
import type { Span } from '../../source/source.js';
import { isOperation, ref } from '../build.js';
import { accessCount, isGlobal } from '../footprint.js';
import {
  COMMITTED,
  SELF,
  type Action,
  type Call,
  type Expr,
  type Fact,
  type Procedure,
  type Program,
  type Stmt,
  type Target,
  type Variable,
} from '../program.js';
import { BOOL, INT, type Type } from '../types.js';
import { assignedBy, callsOf, clausesOf, isGhostCall, operandsOf } from '../walk.js';
import { extended, faultOf, matches, type Scope } from './expressions.js';

/** What only some programs may have. */
export interface Allowed {
  /** The blocks that are still to be translated. No jump leaves one, and its accesses are not steps yet. */
  sealed?(stmt: Stmt): boolean;
  /** The statements that a translation should have removed. */
  gone?(stmt: Stmt): boolean;
  readonly undeclared?: readonly Variable[];
  /** A generated statement can make several shared accesses in its one step. */
  readonly compoundSteps?: boolean;
}

/** Where a statement stands. */
interface Place {
  readonly scope: Scope;
  /** Inside an action, or an `atomic` or `ghost` block. */
  readonly within: 'procedure' | 'sealed' | 'action' | 'step';
  readonly blocks: readonly Target[];
  readonly loops: readonly Target[];
}

const ONLY_IN_PROCEDURES: readonly Stmt['kind'][] = ['yield', 'hint', 'linearize', 'while', 'async', 'par'];

function isLocation(expr: Expr): boolean {
  if (expr.kind === 'variable') return ['global', 'output', 'local'].includes(expr.variable.scope);
  const container = expr.args[0]?.type;
  const isField = expr.kind === 'field' && container.kind === 'datatype' && container.constructors.length === 1;
  return (isField || isOperation(expr, 'select')) && isLocation(expr.args[0]);
}

class Validator {
  private readonly globals: Scope;
  private readonly procedures: ReadonlySet<Procedure>;
  private readonly actions = new Set<Action>();

  constructor(
    private readonly program: Program,
    private readonly stage: string,
    private readonly allowed: Allowed,
  ) {
    this.globals = extended({ has: () => false }, [...program.globals, ...(allowed.undeclared ?? [])]);
    this.procedures = new Set(program.procedures);
  }

  private require(holds: unknown, { file, start }: Span, fault: string): void {
    if (!holds) throw new Error(`after ${this.stage}, at ${file.path}:${file.position(start).line}: ${fault}`);
  }

  private expression(expr: Expr, type: Type, scope: Scope, span: Span): void {
    const fault = expr.type === type ? faultOf(expr, scope) : 'an expression has the wrong type';
    this.require(!fault, span, fault!);
  }

  private formulas(facts: readonly Fact[], scope: Scope, type: Type = BOOL): void {
    for (const { formula, span } of facts) this.expression(formula, type, scope, span);
  }

  run(): void {
    const { program, globals } = this;
    const names = program.types.map(({ name }) => name);
    this.require(new Set(names).size === names.length, program.span, 'two types share a name');
    this.formulas(program.axioms, { has: () => false });
    this.formulas([...program.init, ...program.invariants], globals);
    this.formulas(program.relies, { ...extended(globals, [SELF]), old: true });
    for (const action of program.actions) this.actions.add(action);
    for (const procedure of this.procedures) this.procedure(procedure);
    for (const { inputs, outputs, locals, body } of this.actions) {
      const scope = extended(globals, [SELF, ...inputs, ...outputs, ...locals]);
      this.statements(body, { scope, within: 'action', blocks: [], loops: [] });
    }
  }

  private procedure({ inputs, outputs, locals, spec, body = [], span, ...contract }: Procedure): void {
    this.actions.add(spec);
    this.require(
      matches(inputs, spec.inputs) && matches(outputs, spec.outputs),
      span,
      'its action has another signature',
    );
    const atEntry = extended(this.globals, [SELF, ...inputs]);
    this.formulas(contract.requires, atEntry);
    this.formulas(contract.measures, atEntry, INT);
    this.formulas(contract.ensures, { ...extended(atEntry, outputs), old: true });
    this.statements(body, {
      scope: extended(atEntry, [...outputs, ...locals]),
      within: 'procedure',
      blocks: [],
      loops: [],
    });
  }

  private statements(body: readonly Stmt[], place: Place): void {
    for (const stmt of body) {
      this.operands(stmt, place);
      this.control(stmt, place);
      for (const call of callsOf(stmt)) this.call(call, stmt, place);
      if (place.within === 'procedure') this.accesses(stmt);
    }
  }

  private operands(stmt: Stmt, { scope }: Place): void {
    const { span } = stmt;
    const annotating = { ...extended(scope, [COMMITTED]), old: true };
    const measures = stmt.kind === 'while' ? stmt.measures : [];
    for (const clause of clausesOf(stmt)) this.formulas([clause], annotating, measures.includes(clause) ? INT : BOOL);
    const isTest = ['assert', 'assume', 'if', 'while'].includes(stmt.kind);
    for (const operand of operandsOf(stmt)) this.expression(operand, isTest ? BOOL : operand.type, scope, span);
    const targets = stmt.kind === 'assign' ? stmt.targets : stmt.kind === 'cas' ? [stmt.location] : [];
    const written = assignedBy(stmt);
    this.require([...targets, ...written.map(ref)].every(isLocation), span, 'this cannot be assigned');
    this.require(written.every(scope.has), span, 'what it assigns is not in scope');
    if (stmt.kind === 'assign')
      this.require(matches(stmt.values, targets), span, 'the values do not fit their targets');
    if (stmt.kind !== 'cas') return;
    const fits = matches([stmt.expected, stmt.value], [stmt.location, stmt.location]) && stmt.result.type === BOOL;
    this.require(fits, span, '`cas` is ill typed');
  }

  private control(stmt: Stmt, place: Place): void {
    const { within, blocks, loops } = place;
    const { kind, span } = stmt;
    const oneStep = within === 'action' || within === 'step';
    this.require(!oneStep || !ONLY_IN_PROCEDURES.includes(kind), span, `\`${kind}\` stands inside one step`);
    this.require(!this.allowed.gone?.(stmt), span, 'this was not translated');
    switch (kind) {
      case 'break':
      case 'continue':
        return this.require((kind === 'break' ? blocks : loops).includes(stmt.target), span, 'a jump has no target');
      case 'return':
        return this.require(
          within === 'procedure' || within === 'action',
          span,
          '`return` leaves a block that must end',
        );
      case 'if':
        return this.statements([...stmt.then, ...stmt.else], place);
      case 'while':
        return this.statements(stmt.body, {
          ...place,
          blocks: [...blocks, stmt.target],
          loops: [...loops, stmt.target],
        });
      case 'block':
        if (!this.allowed.sealed?.(stmt))
          return this.statements(stmt.body, { ...place, blocks: [...blocks, stmt.target] });
        return this.statements(stmt.body, { ...place, within: 'sealed', blocks: [], loops: [] });
      case 'atomic':
      case 'ghost':
        return this.statements(stmt.body, {
          scope: extended(place.scope, stmt.locals),
          within: 'step',
          blocks: [],
          loops: [],
        });
      default:
        return;
    }
  }

  private call({ callee, args, results, span }: Call, { kind }: Stmt, { within }: Place): void {
    if (callee.kind === 'action') this.actions.add(callee);
    else
      this.require(within === 'procedure' && this.procedures.has(callee), span, `${callee.name} cannot be called here`);
    const stored = results.map((result, index) => result ?? callee.outputs[index]);
    this.require(
      matches(args, callee.inputs) && matches(stored, callee.outputs),
      span,
      `this does not fit ${callee.name}`,
    );
    this.require(kind !== 'async' || results.every((result) => !result), span, '`async` has results');
  }

  /** Every shared access is inside a step. Only steps get mover types, and only they wait for a store buffer. */
  private accesses(stmt: Stmt): void {
    const { kind, span } = stmt;
    const count = (exprs: readonly Expr[]): number => exprs.reduce((sum, expr) => sum + accessCount(expr), 0);
    if (kind === 'if' || kind === 'while')
      this.require(count(operandsOf(stmt)) === 0, span, 'a condition reads a global');
    for (const { callee, args, results } of isGhostCall(stmt) ? [] : callsOf(stmt)) {
      // The rules of linearity refuse a linear argument that is not a local.
      const plain = args.filter((_, index) => !callee.inputs[index].linear);
      this.require(count(plain) === 0, span, 'an argument reads a global');
      this.require(!results.some((result) => result && isGlobal(result)), span, 'a result is a global');
    }
    if (this.allowed.compoundSteps || !['assign', 'cas', 'havoc'].includes(kind)) return;
    const whole =
      kind === 'assign'
        ? stmt.targets.filter((target) => target.kind === 'variable')
        : kind === 'havoc'
          ? stmt.variables.map(ref)
          : [];
    this.require(count([...operandsOf(stmt), ...whole]) <= 1, span, 'one statement makes several shared accesses');
  }
}

/** Throws if the program is not as later stages assume. That is a fault of the `stage` that made it, not of the user. */
export function validate(program: Program, stage: string, allowed: Allowed = {}): void {
  new Validator(program, stage, allowed).run();
}
