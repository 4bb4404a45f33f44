// The instances of generic functions.
import type { Draft, Func } from '../../../core/program.js';
import type { Type } from '../../../core/types.js';
import type * as ast from '../syntax/ast.js';
import type { Body, Definitions } from './definitions.js';
import { Instances, isConcrete, spelled, type Lineage } from './generics.js';
import { Refusal, type Generic, type TypeArguments } from './scope.js';

/** Makes a function. `around` gets the elaboration of its body. */
type Maker = (types: TypeArguments, around: (work: () => Body) => Body) => Draft<Func>;

export class GenericFunctions {
  /** The instances that a program can use. */
  readonly concrete: Func[] = [];
  /** For each declaration, what checks it for all types at once. */
  readonly checks: (() => void)[] = [];
  private lineage: Lineage = new Map();

  constructor(private readonly definitions: Definitions) {}

  /** `anyTypes` stand for its parameters. */
  declare(decl: ast.FunctionDecl, anyTypes: readonly Type[], make: Maker): Generic {
    const { name, parameters = [], inputs, result } = decl;
    const instances = new Instances<Func>(name, parameters);
    // Only the first fault is reported: the other instances would repeat it in other words.
    let fault: Refusal | undefined;
    const create = (args: readonly Type[]): Func =>
      instances.add(args, this.lineage, (types, lineage) => {
        const func = make(types, (work) => {
          const outer = this.lineage;
          this.lineage = lineage;
          try {
            return work();
          } catch (error) {
            throw error instanceof Refusal ? (fault ??= error) : error;
          } finally {
            this.lineage = outer;
          }
        });
        func.instance = spelled(args);
        if (args.every(isConcrete)) this.concrete.push(func);
        return func;
      });
    const general = create(anyTypes);
    this.checks.push(() => this.definitions.complete(general));
    const instantiate: Generic['instantiate'] = (args) => {
      this.definitions.complete(general);
      if (fault) throw fault;
      const func = instances.find(args) ?? create(args);
      this.definitions.complete(func);
      if (fault) throw fault;
      const { refused } = this.definitions;
      if (refused.has(func)) throw new Refusal(refused.get(func));
      return { kind: 'function', func };
    };
    return { kind: 'generic', parameters, inputs, result, isFunction: true, instantiate };
  }
}
