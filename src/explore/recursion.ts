// Runs a recursive function. Nothing has proved here that it ends.
import type { Func } from '../core/program.js';
import type { Evaluator } from './environment.js';
import { Unevaluable } from './values.js';

const MAX_DEPTH = 2000;

let depth = 0;

export function withinDepth({ recursion }: Func, body: Evaluator): Evaluator {
  const tooDeep = (): Error => new Unevaluable(`\`${recursion!.declared.name}\` recurses too deeply, and may not end`);
  return (env) => {
    try {
      if (++depth > MAX_DEPTH) throw tooDeep();
      return body(env);
    } catch (error) {
      throw depth === 1 && error instanceof RangeError && error.message.includes('call stack') ? tooDeep() : error;
    } finally {
      depth--;
    }
  };
}
