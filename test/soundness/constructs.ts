// The constructs of the language, and those that a case has, read from its syntax trees.
import type { TypeExpr } from '../../src/front/lam/syntax/ast.js';
import type { Case } from './cases.js';
import { declarationsOf, tacticsOf } from './syntax.js';

/**
 * For each kind of node, its variations. `field?` is a field that must occur both present and absent, `field+` a list
 * that must occur with several items, and `field=a,b` a field that must take each of these values.
 */
const FORMS: Record<string, Record<string, string>> = {
  declaration: {
    import: 'instance?',
    type: 'alias?',
    datatype: 'constructors+ parameters?',
    record: 'layers? members+',
    const: 'value? names+',
    memory: 'model=sc,tso',
    var: 'values? guard? variables+',
    axiom: '',
    init: '',
    invariant: 'layers?',
    rely: 'layers?',
    function: 'body? inputs? inputs+ parameters? measure?',
    permissions: '',
    action: 'modifier? modifier=left,right,both,atomic,ghost layers? inputs? outputs? outputs+',
    proc: 'modifier? modifier=left,right,both,export,inline layers? inputs? outputs? outputs+ refines? requires? ensures? measures? modifies? body?',
  },
  statement: {
    var: 'values? variables+',
    assign: 'targets+ label?',
    increase: 'operator=+,-',
    havoc: 'targets+',
    assert: 'layers?',
    assume: '',
    yield: 'layers? formula?',
    atomic: '',
    ghost: '',
    block: 'label?',
    if: 'condition? else?',
    while: 'condition? invariants? measures? label? range? testsLast?',
    break: 'target?',
    continue: 'target?',
    return: 'values?',
    fence: '',
    transaction: 'isolation=serializable,snapshot,ignore_war invariants?',
    linearize: '',
    free: '',
    call: '',
    async: '',
    par: '',
  },
  expression: {
    int: '',
    bool: '',
    self: '',
    nobody: '',
    name: 'name=committed',
    apply:
      'name=old,len,size,int,u8,cas,swap,fetch_add,fetch_sub,seen,pending,buffered,drained,issued,latest,writes,written,wrote,original',
    unary: 'operator=!,-,~',
    binary: 'operator=<==>,==>,||,&&,==,!=,<,<=,>,>=,in,+,-,*,/,%,&,|,^,<<,>>',
    notIn: '',
    new: 'given+',
    is: '',
    field: 'name=pending,done',
    index: '',
    update: '',
    slice: 'from? to?',
    setOf: 'items?',
    seqOf: 'items?',
    if: '',
    let: '',
    binder: 'binder=forall,exists,set,map triggers? triggers+ bindings+',
  },
  tactic: {
    program: '',
    function: 'inputs?',
    invariant: '',
    assert: '',
    abstractRead: '',
    abstractWrite: '',
    abstractReads: 'labels?',
    drain: 'pattern=empty,single,last,merge given?',
    abstract: '',
    mutex: 'protects? owner?',
    rwlock: '',
    introduce: 'type? updates?',
    hide: 'updates?',
    hoist: '',
    split: '',
    reduce: 'procedures?',
    check: 'procedures?',
    inline: '',
    reduceLoop: 'summary?',
    reduceProc: 'summary?',
    annot: 'what=pre,post,decreases',
    annotMover: '',
    annotLoop: '',
    propagate: '',
    auto: '',
    qed: '',
  },
  // These nodes have no kind, and go by the field that holds them.
  part: {
    type: 'name=int,u8,bool,Thread,set,seq,map',
    args: 'name=set,seq,map',
    variables: 'layers? linear? type? length?',
    outputs: 'layers? linear?',
    linear: 'mode=linear,linear_in,linear_out domain?',
    constructors: 'fields?',
    guard: 'key? writesOnly?',
    call: 'args? results?',
    arms: 'commit? results?',
    updates: 'before?',
    label: 'within?',
    requires: 'layers?',
    ensures: 'layers?',
    invariants: 'layers?',
    measures: 'layers?',
  },
};

type Node = Readonly<Record<string, unknown>>;
type Variation = readonly [name: string, test: (node: Node) => boolean];

const present = (value: unknown) => (Array.isArray(value) ? value.length > 0 : Boolean(value));
const wordOf = (value: unknown) => (value as { text?: string } | undefined)?.text ?? value;

function variationsOf(entry: string): Variation[] {
  const [, field, sign, values] = /^(\w+)([?+=])(.*)$/.exec(entry)!;
  if (sign === '=') return values.split(',').map((value) => [value, (node) => wordOf(node[field]) === value]);
  if (sign === '+') return [[`with several ${field}`, (node) => (node[field] as unknown[]).length > 1]];
  return [
    [`with ${field}`, (node) => present(node[field])],
    [`without ${field}`, (node) => !present(node[field])],
  ];
}

const VARIATIONS = new Map(
  Object.entries(FORMS).flatMap(([sort, kinds]) =>
    Object.entries(kinds).map(([kind, entries]) => [
      `${sort} ${kind}`,
      entries.split(' ').filter(Boolean).flatMap(variationsOf),
    ]),
  ),
);

const SHADOWING = 'a name that hides another';
const recursionThrough = (collection: string) => `a datatype that recurs through a ${collection}`;

export const CONSTRUCTS = [
  ...[...VARIATIONS].flatMap(([form, variations]) => [form, ...variations.map(([name]) => `${form} ${name}`)]),
  SHADOWING,
  ...['seq', 'map'].map(recursionThrough),
];

function namesDeclaredBy(node: Node) {
  const bindings = [node.variables, node.bindings, node.inputs, node.outputs].flatMap((list) => (list as Node[]) ?? []);
  return [...bindings, ...(node.kind === 'let' ? [node] : [])].map(({ name }) => wordOf(name)).filter(Boolean);
}

/** The collections in a type that have the named type inside. */
function collectionsAround(name: string, { name: head, args }: TypeExpr): string[] {
  return args.flatMap((arg) => {
    const inner = collectionsAround(name, arg);
    return arg.name.text === name || inner.length > 0 ? [head.text, ...inner] : [];
  });
}

function visit(value: unknown, field: string, scope: unknown[], found: Set<string>) {
  if (typeof value !== 'object' || field === 'span' || field === 'head') return;
  if (Array.isArray(value)) {
    const inner = [...scope];
    for (const item of value) visit(item, field, inner, found);
    return;
  }
  const node = value as Node;
  const sort = { declaration: field, tactic: field, statements: 'statement' }[field] ?? 'expression';
  const form = node.kind ? `${sort} ${node.kind}` : `part ${field}`;
  if (node.kind || VARIATIONS.has(form)) found.add(form);
  for (const [name, test] of VARIATIONS.get(form) ?? []) if (test(node)) found.add(`${form} ${name}`);
  const declared = namesDeclaredBy(node);
  if (declared.some((name) => scope.includes(name))) found.add(SHADOWING);
  // A variable is in scope for the rest of its list.
  const inner = node.kind === 'var' ? scope : [...scope];
  for (const [key, child] of Object.entries(node))
    visit(child, key, key === 'body' ? [...inner, ...declared] : inner, found);
  inner.push(...declared);
}

export function constructsOf({ program, script }: Case) {
  const found = new Set<string>();
  const declarations = declarationsOf(program);
  visit(declarations, 'declaration', [], found);
  for (const decl of declarations.filter((one) => one.kind === 'datatype'))
    for (const { type } of decl.constructors.flatMap(({ fields }) => fields))
      for (const collection of collectionsAround(decl.name.text, type)) found.add(recursionThrough(collection));
  if (script) visit(tacticsOf(script), 'tactic', [], found);
  return [...found];
}

/** How many cases have each construct. */
export class Coverage {
  readonly counts = new Map<string, number>();

  add(constructs: readonly string[]) {
    for (const construct of constructs) this.counts.set(construct, (this.counts.get(construct) ?? 0) + 1);
  }

  get missing() {
    return CONSTRUCTS.filter((construct) => !this.counts.has(construct));
  }

  toString() {
    const { missing } = this;
    const covered = `${CONSTRUCTS.length - missing.length} of ${CONSTRUCTS.length} constructs`;
    return missing.length === 0 ? covered : `${covered}; missing: ${missing.join('; ')}`;
  }
}
