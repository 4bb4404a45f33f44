// The fixed tokens. The printer needs them too, and must not have to load the lexer.

/** Words that can never be names. Every other keyword is contextual. */
export const RESERVED = [
  ...(['if', 'then', 'else', 'while', 'break', 'continue', 'return', 'call', 'par', 'async', 'yield'] as const),
  ...(['assert', 'assume', 'havoc', 'var', 'forall', 'exists', 'let', 'in', 'is', 'true', 'false'] as const),
  ...(['self', 'nobody'] as const),
];

// Longest first, so that `==>` is not read as `==`.
export const SYMBOLS = [
  ...(['<==>', '==>', '::', ':=', '==', '!=', '<=', '>=', '&&', '||', '..', '(', ')', '{', '}', '[', ']'] as const),
  ...(['+=', '-='] as const),
  ...(['<<', '>>', '&', '^', '~'] as const),
  ...(['<', '>', '+', '-', '*', '/', '%', '!', '=', ',', ';', ':', '.', '@', '|'] as const),
];

export type Fixed = (typeof RESERVED)[number] | (typeof SYMBOLS)[number];
