import { RESERVED } from './notation/tokens.js';

/** Gives each object a name that no other object in scope has, keeping the one it asks for where it can. */
export class Names {
  private readonly given = new Map<object, string>();
  private readonly taken = new Set<string>();
  private readonly nextSuffix = new Map<string, number>();

  /** With `qualified`, the `a.x` of an instance keeps its dot. Only a top-level name can have one. */
  constructor(
    private readonly outer?: Names,
    private readonly qualified = false,
  ) {}

  /** For new names, which must differ from these. */
  static avoiding(taken: Iterable<string>): Names {
    const names = new Names();
    for (const name of new Set(taken)) names.declare({}, name);
    return names;
  }

  declare(owner: object, wanted: string): string {
    const known = this.given.get(owner);
    if (known !== undefined) return known;
    const word = (text: string): string =>
      text.replace(/[^\p{L}\p{M}\p{N}_']|'(?=[^'])/gu, '_').replace(/^(?=[^\p{L}_])/u, '_');
    const stem = this.qualified ? wanted.split('.').map(word).join('.') : word(wanted);
    let name = stem;
    let suffix = this.nextSuffix.get(stem) ?? 2;
    while (this.isTaken(name)) name = stem.replace(/'*$/, (primes) => `_${suffix++}${primes}`);
    this.nextSuffix.set(stem, suffix);
    this.given.set(owner, name);
    this.taken.add(name);
    return name;
  }

  /** For an object of another namespace, whose name is not kept from the others here. */
  lend(owner: object, name: string): void {
    this.given.set(owner, name);
  }

  /** An object that was never declared goes by its own name. */
  of(owner: { readonly name?: string }): string {
    return this.given.get(owner) ?? this.outer?.of(owner) ?? owner.name ?? '';
  }

  private isTaken(name: string): boolean {
    return (
      this.taken.has(name) || (this.outer ? this.outer.isTaken(name) : (RESERVED as readonly string[]).includes(name))
    );
  }
}
