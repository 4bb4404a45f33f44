// What the generator knows at a place in a program: the names in scope, and the formulas that it believes there.
import type { Dice } from '../dice.js';
import { lookalikes, namesIn, plain } from './text.js';
import { same, THREAD, type Type } from './types.js';

export interface Variable {
  readonly name: string;
  readonly type: Type;
  readonly writable?: boolean;
  readonly shared?: boolean;
}

/** A function is a variable with inputs. It is `shared` if it reads globals or `self`. */
export interface Func extends Variable {
  readonly inputs: readonly Type[];
}

/** A labelled statement, for a script to name. */
export interface Site {
  readonly label: string;
  readonly text: string;
  readonly scope: Scope;
}

export type Feature = 'script' | 'tso' | 'transactions' | 'threads' | 'linear';

/** One program, while it is written. */
export class World {
  readonly declarations: string[] = [];
  /** Declarations that only the prover gets. They concern ghost state, so they must not change what runs. */
  readonly proofOnly: string[] = [];
  /** Declarations that only the explorer gets. They use the program as any client may. */
  readonly clients: string[] = [];
  /** The few types that the program uses, so that its expressions meet. */
  readonly types: Type[] = [];
  readonly aliases = new Map<string, string>();
  readonly values: Variable[] = [];
  readonly functions: Func[] = [];
  readonly procedures: string[] = [];
  readonly sites: Site[] = [];
  /** Steps that a proof by script is likely to need, in order. */
  readonly tactics: string[] = [];
  readonly invariants: string[] = [];
  /** Formulas that stay true once they are. */
  readonly stable: string[] = [];
  /** How many more procedures and actions a statement may declare. */
  callees = 2;
  private count = 0;

  constructor(
    readonly d: Dice,
    readonly features: ReadonlySet<Feature>,
  ) {}

  fresh(stem: string) {
    return `${stem}${++this.count}`;
  }

  spell(type: Type) {
    const alias = this.aliases.get(type.text);
    return alias && this.d.chance(0.5) ? alias : type.text;
  }
}

/** Where a statement stands. */
export interface Setting {
  /** `mover`: in a procedure that cannot yield. */
  readonly within: 'procedure' | 'mover' | 'action' | 'transaction';
  /** The jumps that can stand here. */
  readonly jumps: readonly string[];
  /** Whether it must leave the globals as they are. */
  readonly quiet?: boolean;
  /** Whether it is part of a transaction, or may become one. */
  readonly isolated?: boolean;
  readonly noSelf?: boolean;
  readonly noGlobals?: boolean;
  /** Whether each statement has one shared access at most. */
  readonly stepwise?: boolean;
  /** The accesses that the current statement has left. */
  readonly accesses?: { left: number };
}

const STEMS = ['t', 'a', 'b', 'k', 'r'];
const ODD = ['left', 'type', 'read', 'condition', 'swapped', 'owner', 'ß', 'select', 'Int'];

export class Scope {
  readonly d: Dice;
  variables: Variable[];
  facts: string[];
  /** Whether the fragment has had a step that may be no mover. */
  moved: boolean;
  private readonly own = new Set<string>();

  constructor(
    readonly world: World,
    readonly setting: Setting = { within: 'procedure', jumps: [] },
    private readonly outer?: Scope,
  ) {
    this.d = world.d;
    this.variables = [...(outer?.variables ?? world.values)];
    this.facts = [...(outer?.facts ?? [])];
    this.moved = outer?.moved ?? false;
  }

  inner(changes: Partial<Setting> = {}) {
    return new Scope(this.world, { ...this.setting, ...changes }, this);
  }

  has(feature: Feature) {
    return this.world.features.has(feature);
  }

  type() {
    return this.d.pick(...this.world.types);
  }

  /** The variables that an expression can read here. */
  readable(): Variable[] {
    const { noGlobals, noSelf, accesses } = this.setting;
    const visible = this.variables.filter(({ shared }) => !shared || !(noGlobals || accesses?.left === 0));
    return noSelf ? visible : [...visible, { name: 'self', type: THREAD }];
  }

  /** Counts an access. */
  use({ shared }: Variable) {
    if (shared && this.setting.accesses) this.setting.accesses.left--;
  }

  /** Declares a name that often hides another, or looks like one. */
  declare(type: Type, writable = false): Variable {
    const { d } = this;
    const alike = this.readable().filter((one) => same(one.type, type));
    const near = alike[d.weighted(alike.map(({ shared }) => (shared ? 1 : 4)))]?.name;
    let name = d.pick(...(d.chance(0.08) ? ODD : STEMS));
    if (near && d.chance(0.6)) {
      const names = [...lookalikes(near), ...(near === 'self' || writable ? [] : [near])];
      name = d.chance(0.5) ? names[0] : d.pick(...names);
    }
    while (this.own.has(name)) name += "'";
    return this.add({ name, type, writable });
  }

  add(variable: Variable) {
    this.own.add(variable.name);
    this.variables = [...this.variables.filter(({ name }) => name !== variable.name), variable];
    this.facts = this.facts.filter((fact) => !namesIn(fact).includes(variable.name));
    return variable;
  }

  isShared(text: string) {
    const names = namesIn(plain(text));
    return [...this.variables, ...this.world.functions].some(({ name, shared }) => shared && names.includes(name));
  }

  /** Whether a formula from the top level means the same here. */
  sees(text: string) {
    const names = namesIn(text);
    return this.world.values.every((value) => !names.includes(value.name) || this.variables.includes(value));
  }

  /** Drops these facts, and the variable if one is given, here and in the scopes around. */
  forget(isStale: (fact: string) => boolean, gone?: Variable) {
    this.variables = this.variables.filter((variable) => variable !== gone);
    this.facts = this.facts.filter((fact) => !isStale(fact));
    this.outer?.forget(isStale, gone);
  }

  /** Notes a write. Now and then the generator goes on believing what it did. */
  wrote({ name }: Variable) {
    if (this.d.slip(true, false, true)) this.forget((fact) => namesIn(plain(fact)).includes(name));
  }
}
