// Reading and writing variables and their parts, with the guards that this takes.
import { candidates } from './binders.js';
import { evaluate } from './expressions.js';
import type { Location } from './memory.js';
import { mentions } from './mentions.js';
import type { Results } from './state.js';
import { Failure, type Step } from './step.js';
import type { Expr, TypeExpr } from './syntax.js';
import { partOf, Skip, withPart, type Value } from './values.js';

export interface Place extends Location {
  /** Its position among the locals. Negative for a global. */
  readonly slot: number;
  readonly type?: TypeExpr;
}

export const localNamed = (step: Step, name: string) => step.locals.findLast((local) => local.name === name);

/** The declared type of a location. Items of sequences and fields of one constructor among several are no locations. */
function typeOfLocation(step: Step, expr: Expr): TypeExpr | undefined {
  const { program } = step;
  if (expr.kind === 'name') return (localNamed(step, expr.name.text) ?? program.globals.get(expr.name.text))?.type;
  if (expr.kind !== 'index' && expr.kind !== 'field') return undefined;
  const outer = typeOfLocation(step, expr.target);
  if (!outer) return undefined;
  const { name, args } = program.resolve(outer);
  if (expr.kind === 'index') return name.text === 'map' ? args[1] : undefined;
  const variants = program.datatypes.get(name.text)!;
  return variants.length === 1 ? program.fieldType(variants[0].name.text, expr.name.text) : undefined;
}

/** Evaluates the keys of a location. If the expression is none, it evaluates nothing. */
export function placeOf(step: Step, expr: Expr): Place | undefined {
  const type = typeOfLocation(step, expr);
  if (expr.kind === 'name') {
    const name = expr.name.text;
    const slot = step.locals.findLastIndex((local) => local.name === name);
    return slot >= 0 || type ? { name, path: [], slot, type } : undefined;
  }
  if (!type || (expr.kind !== 'index' && expr.kind !== 'field')) return undefined;
  const outer = placeOf(step, expr.target)!;
  const selector = expr.kind === 'index' ? { key: evaluate(step, expr.index) } : { field: expr.name.text };
  return { ...outer, path: [...outer.path, selector], type };
}

/** Whether the location is in a local that the running layer does not have. */
export function isGhost(step: Step, expr: Expr): boolean {
  if (expr.kind === 'index' || expr.kind === 'field') return isGhost(step, expr.target);
  return expr.kind === 'name' && localNamed(step, expr.name.text)?.ghost === true;
}

function checkGuard(step: Step, { name, path }: Place) {
  const { program } = step;
  const { guard, type } = program.globals.get(name)!;
  if (!guard || !step.gated) return;
  const { key, condition } = guard;
  const uses = mentions(program, condition, key ? [key.text] : []);
  if ([...program.globals].some(([other, global]) => uses.has(other) && !program.isReal(global, 'global'))) return;
  const [first] = path;
  const keyType = program.resolve(type).args[0];
  const keys = !key ? [false] : first && 'key' in first ? [first.key] : candidates(step, keyType);
  step.gated = false;
  for (const value of keys)
    if (!step.within(key ? [{ name: key.text, value }] : [], () => evaluate(step, condition))) throw new Failure();
  step.gated = true;
  if (key && !first && !program.domain(keyType)) throw new Skip('a guard for all integers');
}

function setLocal(step: Step, slot: number, value: Value | undefined) {
  step.locals = step.locals.with(slot, { ...step.locals[slot], value });
  return value!;
}

function readLocal(step: Step, slot: number): Value {
  const { value, type, name, ghost } = step.locals[slot];
  if (ghost) throw new Error(`the ghost local ${name} is read`);
  return value ?? step.valueOf(() => setLocal(step, slot, step.program.arbitrary(type!, step.choose)));
}

export function read(step: Step, place: Place): Value {
  if (place.slot >= 0) return partOf(readLocal(step, place.slot), place.path);
  return step.valueOf(() => {
    const whole = step.load(place);
    checkGuard(step, place);
    return partOf(whole, place.path);
  });
}

/** A missing value is an arbitrary one. Each guard is checked before anything is written. */
export function assign(step: Step, places: readonly Place[], values: Results) {
  step.perform(() => {
    for (const place of places.filter(({ slot }) => slot < 0)) {
      if (!step.transaction?.snapshot) step.touch();
      checkGuard(step, place);
    }
    places.forEach(({ name, path, slot, type }, index) => {
      if (slot >= 0 && path.length === 0) return setLocal(step, slot, values[index]);
      const value = values[index] ?? step.program.arbitrary(type!, step.choose);
      if (slot < 0) return step.store({ name, path, value });
      return setLocal(step, slot, withPart(readLocal(step, slot), path, value));
    });
  });
}
