// What a program declares.
import { memoize } from '../core/types.js';
import type { Binding, Decl, InferredDecl, Name, Stmt } from '../front/lam/syntax/ast.js';
import { excerpt, joinSpans, type Span } from '../source/source.js';
import { nodesOf } from './tree.js';

// prettier-ignore
export type EntityKind =
  | 'type' | 'datatype' | 'constructor' | 'field' | 'constant' | 'function' | 'permissions' | 'action' | 'procedure'
  | 'global' | 'input' | 'output' | 'local' | 'bound' | 'label';

export interface Entity {
  readonly kind: EntityKind;
  readonly name: Name;
  /** The whole declaration. */
  readonly span: Span;
  /** The declaration without its body, on one line. */
  readonly signature: string;
  readonly members?: readonly Entity[];
  readonly decl?: Decl;
}

export const VALUES: readonly EntityKind[] = ['global', 'constant', 'function', 'constructor'];
export const TYPES: readonly EntityKind[] = ['type', 'datatype'];
export const CALLEES: readonly EntityKind[] = ['action', 'procedure'];

export const oneLine = (span: Span): string => excerpt(span, 400);

export function variableEntity(
  kind: EntityKind,
  { name, type, length, layers, linear }: InferredDecl,
  inferred?: string,
): Entity {
  const prefix = `${kind === 'global' || kind === 'local' ? 'var ' : ''}${linear ? `${oneLine(linear.span)} ` : ''}`;
  const written = type ? oneLine(type.span) + (length ? `[${oneLine(length.span)}]` : '') : inferred;
  const signature = `${prefix}${name.text}${layers ? oneLine(layers.span) : ''}${written ? `: ${written}` : ''}`;
  return { kind, name, span: joinSpans(name.span, (type ?? name).span), signature };
}

export function labelEntity(name: Name, span: Span): Entity {
  return { kind: 'label', name, span: joinSpans(name.span, span), signature: `${name.text}: ${excerpt(span)}` };
}

export function statementsWithin(node: object): Stmt[] {
  return [...nodesOf(node)].flatMap((inner) => ('statements' in inner ? (inner.statements as Stmt[]) : []));
}

const listOf = (bindings: readonly Binding[]): string =>
  `(${bindings.map((binding) => variableEntity('field', binding).signature).join(', ')})`;

/** The name with its type parameters. */
const headOf = ({ name, parameters }: { name: Name; parameters?: readonly Name[] }): string =>
  name.text + (parameters ? `<${parameters.map(({ text }) => text).join(', ')}>` : '');

export function typeParametersOf(decl: Decl): Entity[] {
  const names = ('parameters' in decl && decl.parameters) || [];
  return names.map((name) => ({ kind: 'type', name, span: name.span, signature: `type parameter ${name.text}` }));
}

export const entitiesOf = memoize((decl: Decl): Entity[] => {
  const { span } = decl;
  switch (decl.kind) {
    case 'type':
      return [{ kind: 'type', name: decl.name, span, signature: oneLine(span) }];
    case 'datatype': {
      const members = decl.constructors.map(({ name, fields }): Entity => ({
        kind: 'constructor',
        name,
        span: joinSpans(name.span, fields.at(-1)?.type.span ?? name.span),
        signature: `${name.text}${fields.length > 0 ? listOf(fields) : ''}: ${headOf(decl)}`,
        members: fields.map((field) => ({ ...variableEntity('field', field), decl })),
      }));
      return [{ kind: 'datatype', name: decl.name, span, signature: oneLine(span), members }];
    }
    case 'record': {
      const members = decl.members.map((member) => ({ ...variableEntity('field', member), decl }));
      return [{ kind: 'datatype', name: decl.name, span, signature: oneLine(span), members }];
    }
    case 'const':
      return decl.names.map((name) => ({ kind: 'constant', name, span, signature: oneLine(span) }));
    case 'var':
      return decl.variables.map((variable) => {
        const entity = variableEntity('global', variable);
        return { ...entity, span, signature: entity.signature + (decl.guard ? ` ${oneLine(decl.guard.span)}` : '') };
      });
    case 'function':
    case 'permissions': {
      const signature = `${decl.kind} ${headOf(decl)}${listOf(decl.inputs)}: ${oneLine(decl.result.span)}`;
      return [{ kind: decl.kind, name: decl.name, span, signature }];
    }
    case 'action':
    case 'proc': {
      const refines = decl.kind === 'proc' && decl.refines ? ` refines ${decl.refines.text}` : '';
      const members = statementsWithin(decl)
        .flatMap((stmt) => (stmt.label ? [labelEntity(stmt.label, stmt.span)] : []))
        .sort((a, b) => a.span.start - b.span.start);
      const kind = decl.kind === 'proc' ? 'procedure' : 'action';
      return [{ kind, name: decl.name, span, signature: oneLine(decl.head) + refines, members, decl }];
    }
    default:
      return [];
  }
});

/** With their constructors, fields and labels. */
export const allEntities = memoize((declarations: readonly Decl[]): Entity[] => {
  const withMembers = (entity: Entity): Entity[] => [entity, ...(entity.members ?? []).flatMap(withMembers)];
  return declarations.flatMap(entitiesOf).flatMap(withMembers);
});
