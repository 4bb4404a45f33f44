// Resolves names and checks types: from syntax trees to the typed program.
import { apply, equal, ref, TRUE } from '../../../core/build.js';
import { STANDARD } from '../../../core/conventions.js';
import { isAmbient, readsOf } from '../../../core/footprint.js';
import { completeLinearize, fieldName, makeCallTable, recordOf, STATUS_FIELDS } from '../../../core/helping.js';
import { Names } from '../../../core/names.js';
import {
  SELF,
  type Action,
  type Draft,
  type Expr,
  type Fact,
  type Func,
  type Procedure,
  type Program,
  type Variable,
} from '../../../core/program.js';
import { BOOL, INT, type MapType, type Type } from '../../../core/types.js';
import type { Axiom } from '../../../lower/modules/bindings.js';
import type { RecordType } from '../../../lower/records/record.js';
import { withSurface } from '../../../lower/surface.js';
import { isolationsIn } from '../../../lower/transactions/transaction.js';
import { StoreBuffers } from '../../../lower/tso/buffers.js';
import type { Diagnostics } from '../../../source/diagnostic.js';
import type { Span } from '../../../source/source.js';
import { count } from '../../../source/words.js';
import type * as ast from '../syntax/ast.js';
import type { Sources } from '../syntax/load.js';
import { declareAction, declareProcedure, refuseRecursiveActions, type Pending } from './callables.js';
import { clauses, declareVariables } from './context.js';
import { Definitions, type Body } from './definitions.js';
import { Domains } from './domains.js';
import { bindAll, check, infer } from './expressions.js';
import { GenericFunctions } from './generic-functions.js';
import { guardOf } from './guards.js';
import { declareRecord, initialObject, refuseBoundsOnRecords } from './records.js';
import {
  attempt,
  Namespace,
  refuse,
  type Callee,
  type Declarations,
  type Place,
  type TypeArguments,
  type Value,
} from './scope.js';
import { everywhere } from './shorthands.js';
import { TypeTable } from './type-table.js';

type DeclOf<Kind extends ast.Decl['kind']> = ast.Decl & { kind: Kind };

/** A program, with the names that later text, such as a proof script, may use. */
export interface Elaborated {
  readonly program: Program;
  readonly declarations: Declarations;
}

function withoutState(expr: Expr, what: string, banned: (variable: Variable) => boolean = isAmbient): Expr {
  const variable = [...readsOf(expr)].find(banned);
  return variable ? refuse('type', expr.span!, `${what} cannot depend on \`${variable.name}\``) : expr;
}

const isSelf = (variable: Variable): boolean => variable === SELF;

class Elaborator implements Declarations {
  readonly values = new Namespace<Value>();
  readonly callees = new Namespace<Callee>();
  readonly expanded = new Set<ast.ProcDecl>();
  readonly arrays = new Map<Variable, Expr>();
  records: RecordType[] = [];
  buffers?: StoreBuffers;
  /** The objects that exist from the start, and what holds of them. */
  private readonly objects: { func: Func; facts: Fact[] }[] = [];
  private readonly heapNames: Names;
  private readonly types: TypeTable;
  private finished = false;
  private readonly domains = new Domains();
  private readonly place: Place = { declarations: this, values: this.values };
  private readonly definitions: Definitions;
  private readonly generics: GenericFunctions;

  constructor(
    private readonly sources: Sources,
    readonly diagnostics: Diagnostics,
  ) {
    this.types = new TypeTable(sources.declarations, this.values, diagnostics);
    const declared = sources.declarations.flatMap((decl) =>
      decl.kind === 'var'
        ? decl.variables.map(({ name }) => name)
        : decl.kind === 'const'
          ? decl.names
          : decl.kind === 'function'
            ? [decl.name]
            : [],
    );
    this.heapNames = Names.avoiding([...this.values.names(), ...declared.map(({ text }) => text)]);
    this.definitions = new Definitions(diagnostics);
    this.generics = new GenericFunctions(this.definitions);
  }

  type(syntax: ast.TypeExpr, types?: TypeArguments): Type {
    return this.types.resolve(syntax, types);
  }

  domain(name: ast.Name | undefined, type: Type, span: Span): ReturnType<Declarations['domain']> {
    return this.domains.resolve(name, type, span);
  }

  callTable(name: ast.Name): Variable | undefined {
    const procedure = this.callees.find(name.text);
    if (this.finished || procedure?.kind !== 'procedure') return undefined;
    const clash = [...procedure.inputs, ...procedure.outputs].find((variable) =>
      STATUS_FIELDS.includes(fieldName(variable)),
    );
    if (clash)
      refuse(
        'name',
        clash.span!,
        `\`${clash.name}\` is a field of every record in \`${name.text}[...]\``,
        'rename the parameter',
      );
    if (procedure.calls) return procedure.calls;
    const names = Names.avoiding([...this.types.declared.map((type) => type.name), ...this.values.names()]);
    return ((procedure as Draft<Procedure>).calls = makeCallTable(procedure, names));
  }

  complete(func: Func): void {
    this.definitions.complete(func);
  }

  private all<Kind extends ast.Decl['kind']>(...kinds: Kind[]): DeclOf<Kind>[] {
    return this.sources.declarations.filter((decl): decl is DeclOf<Kind> => (kinds as string[]).includes(decl.kind));
  }

  private each<Item, Result>(items: readonly Item[], work: (item: Item) => Result | Result[]): Result[] {
    return items.flatMap((item) => attempt(this.diagnostics, () => work(item)) ?? []);
  }

  run(): Program {
    this.records = this.each(this.all('record'), (decl) => declareRecord(decl, this, this.heapNames));
    const functions = this.all('const', 'function').flatMap((decl) => this.declareFunctions(decl));
    const collectors = this.each(this.all('permissions'), (decl) => {
      const collector = this.makeFunction(decl.name, decl.inputs, decl.result, decl.body, '`permissions`');
      this.domains.addCollector(decl.name, collector);
      return collector;
    });
    const variables = this.all('var').map((decl) => ({
      decl,
      declared: declareVariables(decl.variables, 'global', true, this.place, this.typesOfValues(decl)),
    }));
    this.buffers = this.storeBuffers();
    const callables = this.all('action', 'proc').flatMap((decl) => this.declareCallable(decl) ?? []);

    for (const func of [...functions, ...collectors]) this.complete(func);
    for (const checkForAllTypes of this.generics.checks) checkForAllTypes();
    // What an inline procedure may do depends on where it is called. If nothing calls it, its errors still show.
    for (const { inline, complete } of callables) if (!inline) complete();
    for (const { inline, complete } of callables) if (inline && !this.expanded.has(inline)) complete();
    const actions = callables.map((c) => c.declared).filter((declared) => declared.kind === 'action');
    attempt(this.diagnostics, () => refuseRecursiveActions(actions));
    const procedures = callables.map((c) => c.declared).filter((declared) => declared.kind === 'procedure');
    const kept = procedures.filter((procedure) => this.callees.find(procedure.name) === procedure);

    const top = kept.reduce((layer, procedure) => Math.max(layer, procedure.layer), 1);
    const invariants = clauses(this.all('invariant'), top, this.place);
    this.each(invariants, ({ formula }) => withoutState(formula, 'a top-level invariant', isSelf));
    const relies = clauses(this.all('rely'), top, { ...this.place, old: true });
    const initialisers = this.each(variables, ({ decl, declared }) => this.initialisers(decl, declared));
    const guards = this.each(variables, ({ decl: { guard }, declared }) =>
      declared.flatMap((global) => (guard && global ? [guardOf(guard, global, this.place)] : [])),
    );
    const axioms = this.each(this.all('axiom'), (decl): Axiom => ({
      ...this.fact(decl, 'an axiom', isAmbient),
      ...(decl.owed && { definition: true, owed: decl.owed }),
    }));
    const init = [...initialisers, ...this.each(this.all('init'), (decl) => this.fact(decl, '`init`', isSelf))];
    init.push(...this.objects.flatMap(({ facts }) => facts));
    if (this.records.length > 0) this.each([...axioms, ...init], (fact) => refuseBoundsOnRecords(fact, init));
    if (this.records.length > 0 && (this.buffers || isolationsIn(kept).length > 0))
      this.diagnostics.error(
        'unsupported',
        this.records[0].span,
        'records need sequential consistency, and no transactions',
        'declare a map for each field',
      );
    this.finished = true;
    if (!this.diagnostics.any) completeLinearize(kept);
    const tables = kept.flatMap(({ calls }) => calls ?? []);
    const program: Program = {
      span: this.sources.root.span(0),
      types: [...this.types.declared, ...tables.map((table) => recordOf(table).datatype)],
      functions: [
        ...this.records.flatMap(({ none, initial }) => [none, ...initial]),
        ...functions,
        ...this.generics.concrete,
      ],
      recursive: [...this.definitions.recursive],
      axioms,
      globals: [
        ...variables.flatMap(({ declared }) => declared.filter((variable) => variable !== undefined)),
        ...this.records.flatMap(({ fields, live, owner }) => [...fields.map(({ map }) => map), live, owner]),
        ...tables,
      ],
      init,
      invariants,
      relies,
      actions,
      procedures: kept,
      conventions: STANDARD,
    };
    return withSurface(program, {
      guards,
      records: this.records,
      arrays: this.arrays,
      buffers: this.buffers,
      isolations: isolationsIn(kept),
    });
  }

  /** A global without a type has that of its value, which can use only the globals above it. */
  private typesOfValues({ variables, values, span }: DeclOf<'var'>): Type[] | undefined {
    if (variables.every(({ type }) => type)) return undefined;
    return attempt(this.diagnostics, () => {
      if (values.length !== variables.length)
        refuse('type', span, `${count(variables.length, 'variable')} cannot take ${count(values.length, 'value')}`);
      return values.map((value, index) =>
        variables[index].type
          ? BOOL
          : value.kind === 'new'
            ? this.type({ name: value.record, args: [], span })
            : infer(value, this.place).type,
      );
    });
  }

  /** A place where `new` gives an object that exists from the start. */
  private making(name: string): Place {
    const cas: Place['cas'] = (syntax) => {
      if (syntax.kind !== 'new')
        refuse('type', syntax.span, `\`${syntax.name.text}\` changes memory, so it cannot stand here`);
      const field = (value: ast.Expr, type: Type): Expr =>
        withoutState(check(value, type, place), 'an initial value', isSelf);
      const object = initialObject(syntax, this.heapNames.declare({}, `${name}_0`), this, field);
      this.objects.push(object);
      return apply(object.func);
    };
    const place = { ...this.place, cas };
    return place;
  }

  private storeBuffers(): StoreBuffers | undefined {
    const [first, ...others] = this.all('memory');
    for (const { span } of others.filter(({ model }) => model !== first.model)) {
      const parties = [{ span: first.span, label: 'the other one' }];
      this.diagnostics.error('type', span, 'a program runs on one memory model', 'remove one of the two', parties);
    }
    const define = (func: Func): void => this.values.define(func.name, { kind: 'function', func });
    return first?.model === 'tso'
      ? new StoreBuffers(first.span, this.values.names(), this.types.declared, define)
      : undefined;
  }

  private declareFunctions(decl: DeclOf<'const' | 'function'>): Func[] {
    if (decl.kind !== 'const' && decl.parameters) return this.declareGeneric(decl, decl.parameters);
    const names = decl.kind === 'const' ? decl.names : [decl.name];
    return names.flatMap((name) => {
      const make = (): Func =>
        decl.kind === 'const'
          ? Object.assign(this.makeFunction(name, [], decl.type, decl.value, 'a constant'), { constant: true })
          : this.makeFunction(
              name,
              decl.inputs,
              decl.result,
              decl.body,
              decl.bound ? 'a bound function' : undefined,
              decl,
            );
      return (
        this.values.declareBy(this.diagnostics, name, () => ({ kind: 'function' as const, func: make() }))?.func ?? []
      );
    });
  }

  /** Its instances join the program as they are used. */
  private declareGeneric(decl: ast.FunctionDecl, parameters: readonly ast.Name[]): [] {
    const { name, inputs, result, body, measure } = decl;
    this.values.declareBy(this.diagnostics, name, () =>
      this.generics.declare(decl, this.types.anyTypes(parameters), (types, around) =>
        this.makeFunction(name, inputs, result, body, undefined, { measure, types, around }),
      ),
    );
    return [];
  }

  /** `stateless` names the declaration if its body may use neither globals nor `self`. */
  private makeFunction(
    name: ast.Name,
    bindings: readonly ast.Binding[],
    result: ast.TypeExpr,
    body?: ast.Expr,
    stateless?: string,
    { measure, types, around }: { measure?: ast.Clause; types?: TypeArguments; around?(work: () => Body): Body } = {},
  ): Func {
    const [inputs, inner] = bindAll(bindings, { ...this.place, types });
    // The body is a placeholder until `complete` has run.
    const func: Draft<Func> = {
      name: name.text,
      inputs,
      result: this.type(result, types),
      body: body && TRUE,
      span: name.span,
    };
    if (!body) return func;
    const elaborated = (): Body => {
      if (measure?.layers) refuse('layer', measure.layers.span, 'the measure of a function has no layer');
      return {
        measure: measure && check(measure.formula, INT, inner),
        body: check(body, func.result, func.constant ? this.making(name.text) : inner),
        vet: (value) => stateless && withoutState(value, stateless),
      };
    };
    this.definitions.promise(func, around ? () => around(elaborated) : elaborated);
    return func;
  }

  private declareCallable(decl: DeclOf<'action' | 'proc'>): Pending<Action | Procedure> | undefined {
    let pending: Pending<Action | Procedure> | undefined;
    const declared = this.callees.declareBy(this.diagnostics, decl.name, (): Callee => {
      pending = decl.kind === 'action' ? declareAction(decl, this) : declareProcedure(decl, this);
      return decl.kind === 'proc' && decl.modifier === 'inline' ? decl : pending.declared;
    });
    return declared && pending;
  }

  private fact(decl: DeclOf<'axiom' | 'init'>, what: string, banned: (variable: Variable) => boolean): Fact {
    if (decl.layers) refuse('layer', decl.layers.span, `${what} has no layer`);
    return { formula: withoutState(check(decl.formula, BOOL, this.place), what, banned), span: decl.span };
  }

  private initialisers({ values, span }: DeclOf<'var'>, declared: readonly (Variable | undefined)[]): Fact[] {
    if (values.length > 0 && values.length !== declared.length) {
      refuse('type', span, `${count(declared.length, 'variable')} cannot take ${count(values.length, 'value')}`);
    }
    return values.flatMap((syntax, index) => {
      const variable = declared[index];
      if (!variable) return [];
      const entries = this.arrays.has(variable);
      const place = entries ? this.place : this.making(variable.name);
      const value = withoutState(
        check(syntax, entries ? (variable.type as MapType).value : variable.type, place),
        'an initial value',
        isSelf,
      );
      return [{ formula: equal(ref(variable), entries ? everywhere(value) : value), span, initialises: variable }];
    });
  }
}

/** The program is whole only if `diagnostics` stays empty. */
export function elaborate(sources: Sources, diagnostics: Diagnostics): Elaborated {
  const elaborator = new Elaborator(sources, diagnostics);
  return { program: elaborator.run(), declarations: elaborator };
}
