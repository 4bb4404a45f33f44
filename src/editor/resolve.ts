// What each name in a buffer stands for. It works on syntax, so a type error elsewhere does not stop it.
import type { Expr as Typed, Variable } from '../core/program.js';
import { memoize, typeName } from '../core/types.js';
import type { Block, Call, Decl, Expr, InferredDecl, Name, Stmt, TypeExpr } from '../front/lam/syntax/ast.js';
import type { Label, Tactic, Update } from '../front/lam/syntax/script-ast.js';
import { recordBehind } from '../lower/records/record.js';
import { encloses, type SourceFile, type Span } from '../source/source.js';
import type { Analysis } from './analysis.js';
import { touches } from './positions.js';
import { introducedBy, labelled } from './script-names.js';
import {
  allEntities,
  CALLEES,
  labelEntity,
  oneLine,
  statementsWithin,
  typeParametersOf,
  TYPES,
  VALUES,
  variableEntity,
  type Entity,
  type EntityKind,
} from './symbols.js';
import { childrenOf, nodesOf } from './tree.js';

export interface Occurrence {
  readonly span: Span;
  readonly entity: Entity;
}

/** The locals and enclosing labels, innermost first. */
interface Scope {
  readonly entity: Entity;
  readonly outer?: Scope;
}

const extended = (scope: Scope | undefined, entities: readonly Entity[]): Scope | undefined =>
  entities.reduce<Scope | undefined>((outer, entity) => ({ entity, outer }), scope);

const variables = (kind: EntityKind, decls: readonly InferredDecl[], types?: ReadonlyMap<number, string>): Entity[] =>
  decls.map((decl) => variableEntity(kind, decl, types?.get(decl.name.span.end)));

/** The parameters and all the locals of the procedure around an entity. */
export function localsAround({ declarations }: Analysis, entity: Entity | undefined): Entity[] {
  const decl = entity && declarations.find(({ span }) => encloses(span, entity.span));
  if (decl?.kind !== 'proc') return [];
  const locals = statementsWithin(decl).flatMap((stmt) => (stmt.kind === 'var' ? stmt.variables : []));
  return [
    ...variables('local', locals).reverse(),
    ...variables('input', decl.inputs),
    ...variables('output', decl.outputs),
  ];
}

/** The typed expressions of a file that syntax alone cannot explain, by the offset at which their name ends. */
const typesIn = memoize(({ typed, file }: Analysis): Map<number, string> => {
  const types = new Map<number, string>();
  const note = ({ type }: Typed | Variable, span?: Span): unknown =>
    span?.file === file && types.set(span.end, typeName(type));
  for (const expr of nodesOf(typed?.program ?? {}) as Set<Typed>) {
    if (expr.kind === 'field' && expr.args) note(expr.args[0], expr.span);
    if (expr.kind === 'operation' && expr.operator === 'select' && recordBehind(expr.args[1].type))
      note(expr.args[1], expr.span);
    if (expr.kind === 'let' || expr.kind === 'variable') note(expr.variable, expr.variable.span);
  }
  return types;
});

class Resolver {
  readonly found: Occurrence[] = [];
  /** Those of the declaration that is being resolved. */
  private typeParameters?: Scope;
  private readonly globals = new Map<string, Entity[]>();

  constructor(private readonly analysis: Analysis) {
    for (const entity of allEntities(analysis.declarations)) {
      const namesakes = this.globals.get(entity.name.text) ?? [];
      this.globals.set(entity.name.text, namesakes);
      namesakes.push(entity);
      this.note(entity.name, entity);
    }
  }

  private note({ span }: Name, entity: Entity | undefined): void {
    if (entity && span.file === this.analysis.file && span.end > span.start) this.found.push({ span, entity });
  }

  private declare(scope: Scope | undefined, entities: readonly Entity[]): Scope | undefined {
    for (const entity of entities) this.note(entity.name, entity);
    return extended(scope, entities);
  }

  private global({ text }: Name, kinds: readonly EntityKind[]): Entity | undefined {
    return this.globals.get(text)?.find(({ kind }) => kinds.includes(kind));
  }

  private local({ text }: Name, scope: Scope | undefined, label = false): Entity | undefined {
    for (; scope; scope = scope.outer)
      if (scope.entity.name.text === text && (scope.entity.kind === 'label') === label) return scope.entity;
    return undefined;
  }

  /** A procedure is a value too, in `P[t]`. */
  private value(name: Name, scope?: Scope): void {
    this.note(name, this.local(name, scope) ?? this.global(name, VALUES) ?? this.global(name, CALLEES));
  }

  private field(name: Name, target: Expr, { end }: Span): void {
    // The fields of `P[t]` are the parameters of `P`.
    const table = target.kind === 'index' && target.target.kind === 'name' ? target.target.name : undefined;
    const procedure = table && !this.global(table, VALUES) && this.global(table, ['procedure']);
    if (procedure)
      return this.note(name, this.local(name, extended(undefined, localsAround(this.analysis, procedure))));
    const owner = typesIn(this.analysis).get(end);
    const fields = this.globals.get(name.text)?.filter(({ kind }) => kind === 'field') ?? [];
    this.note(
      name,
      fields.find(
        ({ decl }) =>
          !owner || ((decl?.kind === 'datatype' || decl?.kind === 'record') && decl.name.text === owner.split('<')[0]),
      ),
    );
  }

  private parts(node: object, scope?: Scope): void {
    for (const child of childrenOf(node)) this.visit(child, scope);
  }

  private visit(node: object, scope?: Scope): void {
    if ('statements' in node) return void this.block(node as Block, scope);
    if ('kind' in node) return this.form(node as Expr | Stmt, scope);
    if ('callee' in node) this.note((node as Call).callee, this.global((node as Call).callee, CALLEES));
    else if ('args' in node)
      this.note(
        (node as TypeExpr).name,
        this.local((node as TypeExpr).name, this.typeParameters) ?? this.global((node as TypeExpr).name, TYPES),
      );
    else if ('domain' in node && node.domain)
      this.note(node.domain as Name, this.global(node.domain as Name, ['permissions']));
    this.parts(node, scope);
  }

  /** Gives the scope at its end. */
  private block({ statements }: Block, scope?: Scope): Scope | undefined {
    for (const stmt of statements) {
      this.form(stmt, stmt.label ? this.declare(scope, [labelEntity(stmt.label, stmt.span)]) : scope);
      if (stmt.kind === 'var') scope = this.declare(scope, variables('local', stmt.variables, typesIn(this.analysis)));
    }
    return scope;
  }

  private form(node: Expr | Stmt, scope?: Scope): void {
    switch (node.kind) {
      case 'name':
      case 'apply':
      case 'is':
        this.value(node.name, node.kind === 'is' ? undefined : scope);
        break;
      case 'field':
        this.field(node.name, node.target, node.span);
        break;
      case 'new':
        this.note(node.record, this.global(node.record, TYPES));
        for (const { field } of node.given)
          this.note(
            field,
            this.global(node.record, TYPES)?.members?.find(({ name }) => name.text === field.text),
          );
        break;
      case 'break':
      case 'continue':
        if (node.target) this.note(node.target, this.local(node.target, scope, true));
        break;
      case 'while': {
        const { range, body, condition, testsLast } = node;
        this.parts([range?.from, range?.to], scope);
        const inner = range
          ? this.declare(scope, [
              { kind: 'local', name: range.name, span: range.name.span, signature: `${range.name.text}: int` },
            ])
          : scope;
        const atEnd = this.block(body, inner);
        this.parts([node.invariants, node.measures], inner);
        return this.parts([condition], testsLast ? atEnd : inner);
      }
      case 'binder':
        return this.parts(node, this.declare(scope, variables('bound', node.bindings)));
      case 'let': {
        const { name } = node;
        const type = typesIn(this.analysis).get(name.span.end);
        const signature = `let ${name.text}${type ? `: ${type}` : ''}`;
        this.visit(node.value, scope);
        return this.visit(node.body, this.declare(scope, [{ kind: 'bound', name, span: name.span, signature }]));
      }
    }
    this.parts(node, scope);
  }

  declaration(decl: Decl): void {
    this.typeParameters = this.declare(undefined, typeParametersOf(decl));
    const atEntry = this.declare(undefined, variables('input', 'inputs' in decl ? decl.inputs : []));
    const scope = this.declare(atEntry, variables('output', 'outputs' in decl ? decl.outputs : []));
    if (decl.kind === 'var' && decl.guard?.key) {
      const { key, condition } = decl.guard;
      const type = decl.variables[0].type?.args.at(0);
      const signature = `${key.text}${type ? `: ${oneLine(type.span)}` : ''}`;
      this.visit(condition, this.declare(scope, [{ kind: 'bound', name: key, span: key.span, signature }]));
      return this.parts([decl.variables, decl.values], scope);
    }
    if (decl.kind !== 'proc') return this.parts(decl, scope);
    const { refines, modifies, requires, measures, ...rest } = decl;
    if (refines) this.note(refines, this.global(refines, CALLEES));
    for (const name of modifies) this.value(name);
    this.parts([requires, measures], atEntry);
    this.parts(rest, scope);
  }

  /** Brings in the locals of the places that the labels name. */
  private at(labels: readonly Label[], scope?: Scope): Scope | undefined {
    for (const label of labels.toReversed()) {
      const { within, name } = label;
      if (within) this.note(within, this.global(within, ['procedure']) ?? labelled(this.analysis, { name: within }));
      const entity = labelled(this.analysis, label);
      this.note(name, entity);
      scope = extended(scope, localsAround(this.analysis, entity));
    }
    return scope;
  }

  script(tactics: readonly Tactic[]): void {
    let introduced: Scope | undefined;
    for (const tactic of tactics) {
      introduced = this.declare(introduced, introducedBy(tactic));
      let scope = this.at('labels' in tactic ? tactic.labels : 'label' in tactic ? [tactic.label] : [], introduced);
      for (const name of 'procedures' in tactic ? tactic.procedures : 'procedure' in tactic ? [tactic.procedure] : []) {
        const procedure = this.global(name, ['procedure']);
        this.note(name, procedure);
        scope = extended(scope, localsAround(this.analysis, procedure));
      }
      for (const name of 'variables' in tactic ? tactic.variables : 'name' in tactic ? [tactic.name] : [])
        this.value(name, scope);
      // The index of a family of locks reaches into `protects`.
      if (tactic.kind === 'mutex' && tactic.held.kind === 'binder')
        scope = extended(scope, variables('bound', tactic.held.bindings));
      if (tactic.kind === 'abstractReads') {
        const names = [tactic.value];
        for (let part = tactic.location; 'target' in part; part = part.target)
          if (part.kind === 'index' && part.index.kind === 'name') names.push(part.index.name);
        scope = this.declare(
          scope,
          names.map((name) => ({ kind: 'bound', name, span: name.span, signature: name.text })),
        );
      }
      const updates: readonly Update[] = 'updates' in tactic ? tactic.updates : [];
      for (const { labels, body } of updates) this.block(body, this.at(labels, scope));
      this.parts({ ...tactic, updates: undefined }, scope);
    }
  }
}

const occurrencesIn = memoize((analysis: Analysis): Occurrence[] => {
  const resolver = new Resolver(analysis);
  const own = (file: SourceFile): boolean => file === analysis.file;
  if (analysis.tactics) resolver.script(analysis.tactics);
  for (const decl of analysis.declarations) if (own(decl.span.file)) resolver.declaration(decl);
  return resolver.found;
});

export function occurrenceAt(analysis: Analysis, offset: number): Occurrence | undefined {
  return occurrencesIn(analysis).find(({ span }) => touches(span, analysis.file, offset));
}
