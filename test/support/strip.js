const ANNOTATIONS = /\s*\byield\b[^;]*;|(\s+(invariant|decreases)\b[^;]*;)+(?=\s*\{)/g;

const code = (text) => text.replace(/ *\/\/.*/g, '');

/** The text without its comments, `yield` statements and loop annotations. */
export const stripped = (text) => code(text).replace(ANNOTATIONS, '');

/** How many statements and clauses that removes. */
export const annotationsIn = (text) => (code(text).match(ANNOTATIONS) ?? []).join('').split(';').length - 1;
