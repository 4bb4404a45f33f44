import type { Variable } from '../../../core/program.js';
import { BOOL, typeName } from '../../../core/types.js';
import type { Guard } from '../../../lower/guards/guard.js';
import type * as ast from '../syntax/ast.js';
import { bind, check } from './expressions.js';
import { refuse, type Place } from './scope.js';

/** The `guarded_by` of a declaration, for one of its variables. */
export function guardOf({ key, condition, span, writesOnly }: ast.Guard, global: Variable, place: Place): Guard {
  if (!key) return { global, formula: check(condition, BOOL, place), span, writesOnly };
  if (global.type.kind !== 'map') {
    const message = `\`${global.name}\` is ${typeName(global.type)}, and only the guard of a map has a key`;
    refuse('type', key.span, message, `remove \`${key.text} ::\``);
  }
  const [[variable], inner] = bind([key], [global.type.key], place);
  return { global, key: variable, formula: check(condition, BOOL, inner), span, writesOnly };
}
