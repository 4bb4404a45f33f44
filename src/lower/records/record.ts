// A record type is an opaque type of references, with a map for each field.
import { and, apply, differ, entry, equal, nobody, operation, or, ref } from '../../core/build.js';
import { SELF, type Expr, type Func, type Stmt, type Variable } from '../../core/program.js';
import { BOOL, type OpaqueType, type Type } from '../../core/types.js';
import type { Span } from '../../source/source.js';

export interface RecordField {
  readonly name: string;
  readonly map: Variable;
  /** Only `new` sets it. */
  readonly constant: boolean;
}

export interface RecordType {
  readonly type: OpaqueType;
  readonly span: Span;
  readonly fields: readonly RecordField[];
  readonly none: Func;
  /** The objects that have been made, and not freed. */
  readonly live: Variable;
  /** The thread to which each object is private, or `nobody`. No step waits for it, and only gates read it. */
  readonly owner: Variable;
  /** The objects that exist from the start. */
  readonly initial: Func[];
  /** Whether any code frees one. A stale reference can then reach any object, so none is private. */
  freed: boolean;
}

/** The code of a `new`. It leaves the object in `made`, and sets the `given` fields. */
export type Allocation = Stmt & {
  readonly allocates: { readonly record: RecordType; readonly made: Variable; readonly given: readonly RecordField[] };
};

export function allocationOf(stmt: Stmt): Allocation['allocates'] | undefined {
  return (stmt as Partial<Allocation>).allocates;
}

const records = new WeakMap<object, RecordType>();

export function register(record: RecordType): RecordType {
  for (const part of [record.type, ...record.fields.map(({ map }) => map)]) records.set(part, record);
  return record;
}

/** The record that is this type, or that has this map as a field. */
export function recordBehind(part: Type | Variable): RecordType | undefined {
  return records.get(part);
}

const recordOf = (object: Expr): RecordType => records.get(object.type)!;
const ownerOf = (object: Expr): Expr => entry(ref(recordOf(object).owner), object);

export const isNull = (object: Expr): Expr => equal(object, apply(recordOf(object).none));
export const isNotNull = (object: Expr): Expr => differ(object, apply(recordOf(object).none));
export const isLive = (object: Expr): Expr => operation('in', BOOL, object, ref(recordOf(object).live));
export const isPrivate = (object: Expr): Expr => and([isLive(object), equal(ownerOf(object), ref(SELF))]);
export const isShared = (object: Expr): Expr => and([isLive(object), equal(ownerOf(object), nobody)]);
/** No other thread has it to itself. */
export const isUsable = (object: Expr): Expr =>
  and([isLive(object), or([ref(SELF), nobody].map((thread) => equal(ownerOf(object), thread)))]);
