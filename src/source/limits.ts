// Past one of these, the input is refused with the code `limit`. docs/input.md lists them.
export const MAX_FILE_BYTES = 10_000_000;
/** Of blocks, `else if`s, types and expressions inside each other. */
export const MAX_NESTING = 1000;
/** A body, a statement's expression and the like, which nobody would count. */
export const OUTER_LEVELS = 8;
/** Of the operators, indices and fields that follow each other in one expression. */
export const MAX_CHAIN = 20_000;
export const MAX_LAYER = 10_000;

export const TOO_DEEP = [
  `this is nested more than ${MAX_NESTING} levels deep`,
  'give some parts a name of their own',
] as const;
export const TOO_LONG = [
  `this expression chains more than ${MAX_CHAIN} operators`,
  'give some parts a name of their own',
] as const;

/** The stack of a worker thread that must cope with any input within the limits. */
export const STACK_MB = 900;

/** Instances nest, so a few small files could ask for millions. */
export const MAX_INSTANCES = 200;
