// The declarations that have no state: types, constants, functions and axioms.
import { and, apply, differ, equal, ref } from '../../../core/build.js';
import { attempt, refuse } from '../../lam/elaborate/scope.js';
import type { Draft, Expr, Fact, Func } from '../../../core/program.js';
import { BOOL, componentsOf, typesWithin, type Constructor, type Datatype, type Type } from '../../../core/types.js';
import { forEachExpr } from '../../../core/walk.js';
import type { Diagnostics } from '../../../source/diagnostic.js';
import { attribute, flagged, type FunctionDecl, type Module } from './ast.js';
import { builtinBody } from './builtins.js';
import { unsupported } from './cursor.js';
import { boundVariable, Expressions, within, type Callable, type Declared } from './expressions.js';
import { Table, Types } from './types.js';

const NO_STATE = { locals: new Map() };

function functionsIn(expr: Expr): Func[] {
  const found: Func[] = [];
  forEachExpr(expr, (inner) => inner.kind === 'apply' && found.push(inner.func));
  return found;
}

export class Theory implements Declared {
  readonly types = new Types();
  readonly functions = new Table<Callable>('function');
  readonly values = new Table<Expr>('constant or global');
  readonly expressions = new Expressions(this);
  readonly funcs = new Map<FunctionDecl, Draft<Func>>();
  readonly constants: Func[] = [];
  readonly axioms: Fact[] = [];

  /** Declares the names. `define` follows, once the globals are among the values. */
  constructor(
    private readonly module: Module,
    private readonly diagnostics: Diagnostics,
  ) {
    this.each(module.types, (declaration) => this.types.declare(declaration));
    const unique = new Map<Type, Expr[]>();
    this.each(module.constants, ({ name, type, span, unique: isUnique }) => {
      const func: Func = { name: name.text, inputs: [], result: this.types.resolve(type), constant: true, span };
      const value = this.values.declare(name, apply(func));
      this.constants.push(func);
      if (!isUnique) return;
      const others = unique.get(func.result) ?? [];
      // Any other type may have too few values, and then this is an axiom that can be contradictory.
      const definition = func.result.kind === 'int' || func.result.kind === 'opaque';
      if (others.length > 0)
        this.axioms.push({ formula: and(others.map((other) => differ(other, value))), span, definition });
      unique.set(func.result, [...others, value]);
    });
    this.each(module.functions, (declaration) =>
      flagged(declaration, 'constructor') ? this.declareConstructor(declaration) : this.declareFunction(declaration),
    );
    this.each(module.types, ({ name, span }) => {
      const type = this.types.instances.get(name.text);
      if (type?.kind === 'datatype' && !isInhabited(type, []))
        refuse('type', span, `no constructor can make a first value of \`${name.text}\``);
      if (
        type?.kind === 'datatype' &&
        [...typesWithin([type])].some((part) => part.kind === 'map' && typesWithin([part]).has(type))
      )
        unsupported(span, 'a datatype that contains itself through a map');
    });
  }

  private each<Item>(items: Iterable<Item>, work: (item: Item) => void): void {
    for (const item of items) attempt(this.diagnostics, () => work(item));
  }

  private declareFunction(declaration: FunctionDecl): void {
    const { name, span } = declaration;
    const inputs = declaration.inputs.map((input) => boundVariable(input.name, this.types.resolve(input.type)));
    const func: Func = { name: name.text, inputs, result: this.types.resolve(declaration.result), span };
    this.functions.declare(name, {
      inputs: inputs.map(({ type }) => type),
      result: func.result,
      apply: (args) => apply(func, args),
    });
    this.funcs.set(declaration, func);
  }

  /** With it come the test `is#C` and a selector `f#C` for each field. */
  private declareConstructor({ name, inputs, result, span }: FunctionDecl): void {
    const datatype = this.types.resolve(result);
    if (datatype.kind !== 'datatype') return refuse('type', span, 'a constructor returns a `{:datatype}`');
    const taken = datatype.constructors.flatMap(({ fields }) => fields.map((field) => field.name));
    const selectors = inputs.map((input, index) => `${input.name.text || index}#${name.text}`);
    const fields = inputs.map(({ name: { text }, type }, index) => ({
      name: text && !taken.includes(text) ? text : selectors[index],
      type: this.types.resolve(type),
    }));
    const variant: Constructor = { name: name.text, datatype, fields };
    (datatype.constructors as Constructor[]).push(variant);
    const declare = (
      text: string,
      types: readonly Type[],
      type: Type,
      head: Expr['kind'] | { field: string },
    ): Callable =>
      this.functions.declare(
        { text, span: name.span },
        {
          inputs: types,
          result: type,
          apply: (args) =>
            typeof head === 'object'
              ? { kind: 'field', ...head, type, args }
              : { kind: head as 'construct' | 'is', variant, type, args },
        },
      );
    declare(
      name.text,
      fields.map(({ type }) => type),
      datatype,
      'construct',
    );
    declare(`is#${name.text}`, [datatype], BOOL, 'is');
    fields.forEach((field, index) => declare(selectors[index], [datatype], field.type, { field: field.name }));
  }

  /**
   * As in Boogie, only an `{:inline}` function is expanded, or one that the caller asks for. Any other stays a symbol with a defining axiom, because
   * proofs rely on it as a trigger.
   */
  define(expanded: (declaration: FunctionDecl) => boolean): void {
    const bodies = new Map<Func, Expr>();
    this.each(this.funcs, ([declaration, func]) => {
      const builtin = attribute(declaration, 'builtin') ?? attribute(declaration, 'bvbuiltin');
      const scope = within(
        NO_STATE,
        declaration.inputs.map(({ name }) => name),
        func.inputs,
      );
      if (builtin) func.body = builtinBody(String(builtin.args[0]), func.inputs.map(ref), func.result, builtin.span);
      else if (declaration.body) bodies.set(func, this.expressions.typed(declaration.body, func.result, scope));
    });
    for (const [declaration, func] of this.funcs) {
      const body = bodies.get(func);
      if (!body) continue;
      const reached = new Set(functionsIn(body));
      for (const other of reached)
        if (bodies.has(other)) functionsIn(bodies.get(other)!).forEach((inner) => reached.add(inner));
      const recursive = reached.has(func);
      if ((flagged(declaration, 'inline') || expanded(declaration)) && !recursive) func.body = body;
      else this.axioms.push(definitionOf(func, body, recursive));
    }
    this.each(this.module.axioms, ({ formula, span }) =>
      this.axioms.push({ formula: this.expressions.typed(formula, BOOL, NO_STATE), span }),
    );
  }
}

/** A recursive definition can be contradictory, so it is an axiom like any other. */
function definitionOf(func: Func, body: Expr, recursive: boolean): Fact {
  const { inputs: variables, span } = func;
  const head = apply(func, variables.map(ref));
  const args = [equal(head, body)];
  const formula: Expr =
    variables.length === 0
      ? args[0]
      : { kind: 'binder', binder: 'forall', variables, triggers: [[head]], type: BOOL, args };
  return { formula, span: span!, definition: !recursive };
}

function isInhabited(type: Type, open: readonly Datatype[]): boolean {
  if (type.kind !== 'datatype') return componentsOf(type).every((part) => isInhabited(part, open));
  return (
    !open.includes(type) &&
    type.constructors.some(({ fields }) => fields.every((field) => isInhabited(field.type, [...open, type])))
  );
}
