import { globalsOf } from '../footprint.js';
import { Names } from '../names.js';
import {
  NOBODY,
  type Action,
  type Expr,
  type Func,
  type Procedure,
  type Program,
  type Range,
  type Variable,
} from '../program.js';
import { actionsCalledBy } from '../project.js';
import { allStatements, annotationsOf, forEachExpr, operandsOf } from '../walk.js';
import { printExpr } from './expression.js';
import { declareValues, printType, withInstances } from './instances.js';
import { BodyPrinter, joinLines, type Line } from './statement.js';

/** The functions that the expressions use, directly or through other functions. */
function functionsUsedBy(exprs: readonly Expr[]): Set<Func> {
  const found = new Set<Func>();
  const scan = (expr: Expr): void =>
    forEachExpr(expr, (inner) => inner.kind === 'apply' && inner.func !== NOBODY && found.add(inner.func));
  exprs.forEach(scan);
  for (const { body, recursion } of found)
    for (const part of [body, recursion?.body, recursion?.measure]) if (part) scan(part);
  return found;
}

export interface PrintOptions {
  /** If false, linear variables are printed as ordinary ones. */
  readonly linearity?: boolean;
  /** If true, the names of instances are printed as a script spells them: `a.x`, not `a_x`. */
  readonly qualified?: boolean;
  /** With this, the globals keep a range and the procedures their `refines`. */
  readonly rangeOf?: (global: Variable) => Range;
}

/** Prints a program of one layer as source. */
export class ProgramPrinter {
  private readonly names: Names;
  private readonly callees: Names;
  private readonly actions: Action[];
  private readonly functions: Func[];
  private readonly collectors: Func[];
  private readonly declared: Program['types'];

  constructor(
    private readonly program: Program,
    private readonly options: PrintOptions = {},
  ) {
    this.names = new Names(undefined, options.qualified);
    this.callees = new Names(undefined, options.qualified);
    const { procedures, globals } = program;
    const bodies = [...program.actions, ...procedures].map(({ body }) => body ?? []);
    this.actions = [...new Set([...program.actions, ...actionsCalledBy(bodies)])];
    const callables = [...this.actions, ...procedures];
    const variables = [...globals, ...callables.flatMap((c) => [...c.inputs, ...c.outputs, ...c.locals])];
    this.collectors =
      options.linearity !== false ? [...new Set(variables.flatMap(({ linear }) => linear?.collector ?? []))] : [];
    const exprs = [
      ...[...program.axioms, ...program.init, ...program.invariants, ...procedures.flatMap(annotationsOf)].map(
        (f) => f.formula,
      ),
      ...program.relies.map(({ formula }) => formula),
      ...callables.flatMap(({ body }) => allStatements(body ?? []).flatMap(operandsOf)),
      ...this.collectors.map((collector) => collector.body!),
    ];
    const used = functionsUsedBy(exprs);
    this.functions = [...new Set([...program.functions.filter((func) => used.has(func)), ...used])];
    this.declared = withInstances(program.types, variables, this.functions, exprs);
    const constructors = this.declared.flatMap((type) => (type.kind === 'datatype' ? type.constructors : []));
    declareValues(this.names, this.declared, [...constructors, ...globals, ...this.functions]);
    for (const callable of [...procedures, ...this.actions]) this.callees.declare(callable, callable.name);
  }

  lines(): Line[] {
    const { program } = this;
    const plain = (texts: readonly string[]): Line[] => texts.map((text) => ({ depth: 0, text }));
    const initialiser = (global: Variable): Expr | undefined =>
      program.init.find((fact) => fact.initialises === global && globalsOf(fact.formula).length === 1)?.formula;
    const inline = new Set(program.globals.map(initialiser));
    const declare = (global: Variable): string => {
      const value = initialiser(global)?.args[1];
      return `var ${new BodyPrinter(this.names, this.callees, this.options.linearity).binding(global, this.options.rangeOf?.(global))}${value ? ` = ${this.expr(value)}` : ''};`;
    };
    const sections = [
      plain([
        ...this.types(),
        ...this.functions.map((func) => this.func(func.constant ? 'const' : 'function', func)),
        ...this.collectors.map((func) => this.func('permissions', func)),
        ...program.axioms.map(({ formula }) => `axiom ${this.expr(formula)};`),
      ]),
      plain([
        ...program.globals.map(declare),
        ...program.init
          .filter(({ formula }) => !inline.has(formula))
          .map(({ formula }) => `init ${this.expr(formula)};`),
        ...program.invariants.map(({ formula }) => `invariant ${this.expr(formula)};`),
        ...program.relies.map(({ formula }) => `rely ${this.expr(formula)};`),
      ]),
      ...[...this.actions, ...program.procedures].map((callable) => this.callable(callable)),
    ];
    return sections
      .filter((section) => section.length > 0)
      .flatMap((section, index) => (index ? [...plain(['']), ...section] : section));
  }

  private expr(expr: Expr, names: Names = this.names): string {
    return printExpr(expr, names);
  }

  private types(): string[] {
    return this.declared.map((type) => {
      if (type.kind === 'opaque') return `type ${type.name};`;
      const variants = type.constructors.map((variant) => {
        const fields = variant.fields.map((field) => `${field.name}: ${printType(field.type, this.names)}`).join(', ');
        return this.names.of(variant) + (fields && `(${fields})`);
      });
      return `datatype ${this.names.of(type)} { ${variants.join(', ')} }`;
    });
  }

  private func(keyword: string, func: Func): string {
    const scope = new Names(this.names);
    const head = `${keyword} ${this.names.of(func)}`;
    if (func.constant)
      return `${head}: ${printType(func.result, scope)}${func.body ? ` = ${this.expr(func.body)}` : ''};`;
    const inputs = func.inputs
      .map((input) => `${scope.declare(input, input.name)}: ${printType(input.type, scope)}`)
      .join(', ');
    const { body, measure } = func.recursion ?? { body: func.body };
    const decreases = measure ? ` decreases ${this.expr(measure, scope)};` : '';
    return `${head}(${inputs}): ${printType(func.result, scope)}${decreases}${body ? ` { ${this.expr(body, scope)} }` : ';'}`;
  }

  private callable(callable: Action | Procedure): Line[] {
    const printer = new BodyPrinter(new Names(this.names), this.callees, this.options.linearity);
    const list = (variables: readonly Variable[]): string =>
      `(${variables.map((variable) => printer.binding(variable)).join(', ')})`;
    const modifier =
      callable.kind === 'action'
        ? callable.ghost
          ? 'ghost'
          : callable.mover
        : callable.exported
          ? 'export'
          : callable.mover;
    const keyword = `${modifier ? `${modifier} ` : ''}${callable.kind === 'action' ? 'action' : 'proc'}`;
    let head = `${keyword} ${this.callees.of(callable)}${list(callable.inputs)}`;
    if (callable.outputs.length > 0) head += ` returns ${list(callable.outputs)}`;
    if (callable.kind === 'procedure') {
      if (this.options.rangeOf && !callable.spec.implicit) head += ` refines ${this.callees.of(callable.spec)}`;
      printer.clauses('requires', callable.requires, 1);
      printer.clauses('ensures', callable.ensures, 1);
      printer.clauses(
        'decreases',
        callable.measures.filter(({ trusted }) => !trusted),
        1,
      );
      if (callable.modifies.length > 0) {
        printer.lines.push({
          depth: 1,
          text: `modifies ${callable.modifies.map((global) => this.names.of(global)).join(', ')};`,
        });
      }
    }
    if (printer.lines.length > 0) printer.lines.push({ depth: 0, text: '{' });
    else head += ' {';
    if (callable.kind === 'procedure' && !callable.body)
      printer.lines.push({ depth: 1, text: '// The source has no body to check.' });
    printer.body(callable.locals, callable.body ?? [], 1);
    if (printer.lines.length === 0) return [{ depth: 0, text: `${head} }` }];
    return [{ depth: 0, text: head }, ...printer.lines, { depth: 0, text: '}' }];
  }
}

export function printProgram(program: Program, options?: PrintOptions): string {
  return `${joinLines(new ProgramPrinter(program, options).lines())}\n`;
}
