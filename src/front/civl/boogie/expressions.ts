// Resolves and types Boogie's expressions.
import { operation, ref } from '../../../core/build.js';
import { refuse } from '../../lam/elaborate/scope.js';
import { ALL_LAYERS, type Expr, type Operator, type Variable } from '../../../core/program.js';
import { BOOL, INT, mapType, typeName, type Type } from '../../../core/types.js';
import type { Span } from '../../../source/source.js';
import { count, guessAt } from '../../../source/words.js';
import type * as ast from './ast.js';
import { Table, type Types } from './types.js';

/** Anything that is applied to arguments: a function, a built-in, or a datatype's constructor, selector or test. */
export interface Callable {
  readonly inputs: readonly Type[];
  readonly result: Type;
  apply(args: readonly Expr[]): Expr;
}

export interface Declared {
  readonly types: Types;
  readonly functions: Table<Callable>;
  /** The constants and the globals. */
  readonly values: Table<Expr>;
}

/** What an expression can name. Without `old`, it speaks of one state; without `globals`, of none. */
export interface Scope {
  readonly locals: ReadonlyMap<string, Variable>;
  readonly globals?: boolean;
  readonly old?: (expr: Expr) => Expr;
}

// prettier-ignore
export const OPERATORS: Readonly<Record<string, readonly [operator: Operator, operands: Type, result: Type]>> = {
  '!': ['not', BOOL, BOOL], '&&': ['and', BOOL, BOOL], '||': ['or', BOOL, BOOL], '==>': ['implies', BOOL, BOOL],
  '<==>': ['iff', BOOL, BOOL], '<': ['lt', INT, BOOL], '<=': ['le', INT, BOOL], '>': ['gt', INT, BOOL],
  '>=': ['ge', INT, BOOL], neg: ['neg', INT, INT], '+': ['add', INT, INT], '-': ['sub', INT, INT],
  '*': ['mul', INT, INT], div: ['div', INT, INT], mod: ['mod', INT, INT],
};

export function boundVariable({ text: name, span }: ast.Name, type: Type): Variable {
  return { name: name || 'x', type, scope: 'bound', layers: ALL_LAYERS, span };
}

export function lambdaOf(variable: Variable, body: Expr): Expr {
  const type = mapType(variable.type, body.type);
  return { kind: 'binder', binder: 'map', variables: [variable], triggers: [], type, args: [body] };
}

export function requireType(expr: Expr, type: Type, span: Span): Expr {
  return expr.type === type ? expr : refuse('type', span, `expected ${typeName(type)}, found ${typeName(expr.type)}`);
}

export function requireCount(found: number, wanted: number, span: Span, subject: string, noun: string): void {
  if (found !== wanted) refuse('type', span, `${subject} ${count(wanted, noun)}, not ${found}`);
}

export function within(scope: Scope, names: readonly ast.Name[], variables: readonly Variable[]): Scope {
  const own = new Table<Variable>('variable');
  names.forEach((name, index) => name.text && own.declare(name, variables[index]));
  return { ...scope, locals: new Map([...scope.locals, ...own]) };
}

export class Expressions {
  constructor(private readonly declared: Declared) {}

  typed(expr: ast.Expr, type: Type, scope: Scope): Expr {
    return requireType(this.lower(expr, scope), type, expr.span);
  }

  lower(expr: ast.Expr, scope: Scope): Expr {
    return { ...this.bare(expr, scope), span: expr.span };
  }

  arguments(args: readonly ast.Expr[], types: readonly Type[], { text, span }: ast.Name, scope: Scope): Expr[] {
    requireCount(args.length, types.length, span, `\`${text}\` takes`, 'argument');
    return args.map((arg, index) => this.typed(arg, types[index], scope));
  }

  private bare(expr: ast.Expr, scope: Scope): Expr {
    const { types, functions } = this.declared;
    switch (expr.kind) {
      case 'literal':
        return { kind: 'literal', value: expr.value, type: typeof expr.value === 'bigint' ? INT : BOOL, args: [] };
      case 'name':
        return this.named(expr.name, expr.span, scope);
      case 'call': {
        const callee = functions.find(expr.name);
        return callee.apply(this.arguments(expr.args, callee.inputs, expr.name, scope));
      }
      case 'operation':
        return this.operation(expr, scope);
      case 'index':
        return this.indexed(this.lower(expr.map, scope), expr.keys, expr.value, scope);
      case 'coercion':
        return this.typed(expr.operand, types.resolve(expr.type), scope);
      case 'let': {
        requireCount(expr.values.length, expr.names.length, expr.span, 'this needs', 'value');
        const values = expr.values.map((value) => this.lower(value, scope));
        const variables = expr.names.map((name, index) => boundVariable(name, values[index].type));
        return variables.reduceRight(
          (body, variable, index): Expr => ({ kind: 'let', variable, type: body.type, args: [values[index], body] }),
          this.lower(expr.body, within(scope, expr.names, variables)),
        );
      }
      case 'binder': {
        const variables = expr.bindings.map(({ name, type }) => boundVariable(name, types.resolve(type)));
        const inner = within(
          scope,
          expr.bindings.map(({ name }) => name),
          variables,
        );
        if (expr.binder === 'lambda')
          return variables.reduceRight((body, variable) => lambdaOf(variable, body), this.lower(expr.body, inner));
        const triggers = expr.triggers.map((trigger) => trigger.map((term) => this.lower(term, inner)));
        const args = [this.typed(expr.body, BOOL, inner)];
        return { kind: 'binder', binder: expr.binder, variables, triggers, type: BOOL, args };
      }
    }
  }

  private named(name: string, span: Span, { locals, globals }: Scope): Expr {
    const { values } = this.declared;
    const found = locals.has(name) ? ref(locals.get(name)!) : values.get(name);
    if (!found)
      refuse(
        'name',
        span,
        `\`${name}\` is not declared`,
        guessAt(span, name, () => [...locals.keys(), ...values.keys()]),
      );
    if (found.kind === 'variable' && !locals.has(name) && !globals)
      refuse('type', span, `a function or an axiom cannot read the global \`${name}\``, 'pass it as an argument');
    return found;
  }

  private operation({ operator, args, span }: Extract<ast.Expr, { kind: 'operation' }>, scope: Scope): Expr {
    if (operator === 'old')
      return scope.old?.(this.lower(args[0], scope)) ?? refuse('type', span, '`old` has no meaning here');
    const alike = (first: ast.Expr, second: ast.Expr): Expr[] => {
      const left = this.lower(first, scope);
      return [left, this.typed(second, left.type, scope)];
    };
    if (operator === '==' || operator === '!=')
      return operation(operator === '==' ? 'eq' : 'ne', BOOL, ...alike(args[0], args[1]));
    if (operator === 'if') {
      const [condition, branches] = [this.typed(args[0], BOOL, scope), alike(args[1], args[2])];
      return operation('ite', branches[0].type, condition, ...branches);
    }
    const [name, operands, type] = OPERATORS[operator];
    return { kind: 'operation', operator: name, type, args: args.map((arg) => this.typed(arg, operands, scope)) };
  }

  private indexed(map: Expr, [first, ...rest]: readonly ast.Expr[], value: ast.Expr | undefined, scope: Scope): Expr {
    if (!first) return value ? this.typed(value, map.type, scope) : map;
    const { type } = map;
    if (type.kind !== 'map')
      return refuse('type', first.span, `only a map can be indexed, and this is ${typeName(type)}`);
    const key = this.typed(first, type.key, scope);
    const entry = this.indexed(operation('select', type.value, map, key), rest, value, scope);
    return value ? operation('store', type, map, key, entry) : entry;
  }
}
