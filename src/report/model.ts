import type { Program } from '../core/program.js';
import type { Isolation, MemoryModel } from '../front/lam/syntax/ast.js';
import { surfaceOf } from '../lower/surface.js';
import { listed } from '../source/words.js';

/** What a program runs on. A verdict says nothing of a weaker one. */
export interface Model {
  readonly memory: MemoryModel;
  readonly transactions: readonly Isolation[];
}

export function modelOf(program: Program): Model {
  const { buffers, isolations } = surfaceOf(program);
  return { memory: buffers ? 'tso' : 'sc', transactions: isolations };
}

export function isRelaxed({ memory, transactions }: Model): boolean {
  return memory !== 'sc' || transactions.length > 0;
}

export function describeModel({ memory, transactions }: Model): string {
  const name = { sc: 'sequential consistency', tso: 'x86-TSO' }[memory];
  return transactions.length > 0 ? `${name} with ${listed(transactions)} transactions` : name;
}

/** The words that follow a verdict. */
export function under(model: Model | undefined): string {
  return model ? ` under ${describeModel(model)}` : '';
}
