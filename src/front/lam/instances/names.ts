// The names in syntax trees. Nodes are told by their shape, so a new statement or expression needs no case here.
import type { Decl, Name } from '../syntax/ast.js';

/** A domain is the `d` of `linear(d)`. Functions include constants and constructors. */
export type Space = 'type' | 'function' | 'variable' | 'callee' | 'domain';

/** What each kind of declaration declares. A new kind needs its entry here, and nothing else, to be part of an instance. */
const SPACES: Readonly<Record<Decl['kind'], Space | undefined>> = {
  type: 'type',
  datatype: 'type',
  record: 'type',
  const: 'function',
  function: 'function',
  permissions: 'domain',
  var: 'variable',
  action: 'callee',
  proc: 'callee',
  import: undefined,
  memory: undefined,
  axiom: undefined,
  init: undefined,
  invariant: undefined,
  rely: undefined,
};

export interface Declared {
  readonly name: Name;
  readonly space: Space;
}

export function declaredBy(decl: Decl): Declared[] {
  const space = SPACES[decl.kind];
  if (!space) return [];
  const names = 'name' in decl ? [decl.name] : 'names' in decl ? decl.names : [];
  const variables = 'variables' in decl ? decl.variables : [];
  const constructors = 'constructors' in decl ? decl.constructors : [];
  return [
    ...[...names, ...variables.map(({ name }) => name)].map((name) => ({ name, space })),
    ...constructors.map(({ name }): Declared => ({ name, space: 'function' })),
  ];
}

/** The spaces in which each name is declared. */
export function spacesIn(declarations: readonly Decl[]): Map<string, Set<Space>> {
  const spaces = new Map<string, Set<Space>>();
  for (const { name, space } of declarations.flatMap(declaredBy))
    spaces.set(name.text, (spaces.get(name.text) ?? new Set<Space>()).add(space));
  return spaces;
}

export type Node = Readonly<Record<string, unknown>>;

const isNode = (value: unknown): value is Node => typeof value === 'object' && value !== null && !('file' in value);

/** Each node before its parts. Without recursion: a long chain of operators is a deep tree. */
export function nodesOf(tree: object): Node[] {
  const nodes = new Set([tree as Node]);
  for (const node of nodes) for (const child of Object.values(node)) if (isNode(child)) nodes.add(child);
  return [...nodes];
}

/** How a name stands in the tree. A `binder` is any that is not known to be a use. */
export type Role = 'type' | 'applied' | 'value' | 'callee' | 'domain' | 'binder';

export interface Mention {
  readonly name: Name;
  readonly role: Role;
}

export const isName = (value: unknown): value is Name =>
  isNode(value) && typeof value.text === 'string' && 'span' in value;

/** Fields and labels have no role: they belong to their type or procedure. */
function roleOf(node: Node, key: string): Role | undefined {
  const { kind } = node;
  if (key === 'label' || kind === 'break' || kind === 'continue' || kind === 'field') return undefined;
  if (key === 'record') return 'type';
  if (key === 'callee' || key === 'refines') return 'callee';
  if (key === 'domain' || (kind === 'permissions' && key === 'name')) return 'domain';
  if (key === 'modifies' || kind === 'name' || kind === 'is') return 'value';
  if (kind === 'apply') return 'applied';
  return kind === undefined && key === 'name' && 'args' in node ? 'type' : 'binder';
}

export function mentionsIn(tree: object): Mention[] {
  const nodes = nodesOf(tree).filter((node) => !Array.isArray(node));
  const fields = new Set<unknown>(
    nodes.flatMap((node) =>
      [node.fields, node.members, node.kind === 'new' && node.given].filter(Array.isArray).flat(),
    ),
  );
  const roles = new Map<Name, Role>();
  for (const node of nodes.filter((one) => !fields.has(one)))
    for (const [key, value] of Object.entries(node)) {
      const role = roleOf(node, key);
      if (role) for (const name of [value].flat().filter(isName)) roles.set(name, role);
    }
  return [...roles].map(([name, role]) => ({ name, role }));
}

/** Only a function hides these. */
const OPERATORS = ['old', 'len', 'size', 'cas'];

/** Whether a declaration in one of these spaces is what the use means, unless a local is. */
export function reaches({ name, role }: Mention, spaces: ReadonlySet<Space> = new Set()): boolean {
  if (role === 'type' || role === 'callee' || role === 'domain') return spaces.has(role);
  if (role !== 'applied') return [...spaces].some((space) => space !== 'domain');
  return spaces.has('function') || (!OPERATORS.includes(name.text) && (spaces.has('callee') || spaces.has('type')));
}
