// The instances of generic datatypes.
import type { Draft } from '../../../core/program.js';
import type { Datatype, Type } from '../../../core/types.js';
import { Diagnostics } from '../../../source/diagnostic.js';
import type * as ast from '../syntax/ast.js';
import { Instances, noteInstance, spelled, type Lineage } from './generics.js';
import { Refusal, type Generic, type TypeArguments } from './scope.js';

export type DatatypeDecl = ast.Decl & { kind: 'datatype' };

/** Gives a datatype its constructors. */
type Filler = (datatype: Draft<Datatype>, decl: DatatypeDecl, types: TypeArguments, faults: Diagnostics) => void;

export class GenericTypes {
  readonly instances = new Map<Datatype, DatatypeDecl>();
  /** Fields wait until no type is being resolved, or an alias in them could seem to refer to itself. */
  private readonly unfilled: (() => void)[] = [];
  private lineage: Lineage = new Map();
  private depth = 0;
  private endless = false;

  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly fill: Filler,
    private readonly created: (datatype: Datatype) => void,
  ) {}

  /** Only the instance for the parameters themselves, which `anyTypes` gives, reports the faults of the declaration. */
  declare(decl: DatatypeDecl, anyTypes: () => readonly Type[]): (args: readonly Type[]) => Datatype {
    const instances = new Instances<Datatype>(decl.name, decl.parameters!);
    const create = (args: readonly Type[]): Datatype =>
      instances.add(args, this.lineage, (types, lineage) => {
        const datatype: Datatype = { kind: 'datatype', name: decl.name.text + spelled(args), constructors: [] };
        const isGeneral = anyTypes().every((type, index) => type === args[index]);
        noteInstance(datatype, decl.name.text, args);
        this.instances.set(datatype, decl);
        this.created(datatype);
        this.unfilled.push(() => {
          this.lineage = lineage;
          this.fill(datatype, decl, types, isGeneral ? this.diagnostics : new Diagnostics());
          this.lineage = new Map();
        });
        return datatype;
      });
    return (args) =>
      this.resolving(() => {
        try {
          // A declaration that grows in two ways would have exponentially many instances within the limit.
          if (this.endless && this.lineage.size > 0) throw new Refusal();
          return instances.find(args) ?? create(args);
        } catch (error) {
          if (error instanceof Refusal && error.diagnostic) this.diagnostics.add(error.diagnostic);
          this.endless = true;
          throw error;
        }
      });
  }

  resolving<Result>(work: () => Result): Result {
    this.depth++;
    try {
      return work();
    } finally {
      if (this.depth === 1) while (this.unfilled.length > 0) this.unfilled.pop()!();
      this.depth--;
    }
  }
}

export function genericConstructor(
  { name, parameters = [] }: DatatypeDecl,
  { name: { text }, fields }: ast.Constructor,
  instanceFor: (args: readonly Type[]) => Type,
): Generic {
  const args = parameters.map((parameter) => ({ name: parameter, args: [], span: parameter.span }));
  const instantiate: Generic['instantiate'] = (types) => {
    const variant = (instanceFor(types) as Datatype).constructors.find((one) => one.name === text);
    if (!variant) throw new Refusal();
    return { kind: 'constructor', variant };
  };
  return { kind: 'generic', parameters, inputs: fields, result: { name, args, span: name.span }, instantiate };
}
