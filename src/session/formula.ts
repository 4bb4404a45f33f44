// A formula as the user types it.
import { UsageError } from '../driver/errors.js';
import { tokenize } from '../front/lam/syntax/lexer.js';
import { parseProgram } from '../front/lam/syntax/parser.js';
import { Diagnostics, type Diagnostic } from '../source/diagnostic.js';
import { SourceFile } from '../source/source.js';

const LEAD = 'invariant ';
const LOOSER_THAN_AND = ['||', '==>', '<==>', '::', 'if'];

/** Points at the fault, if it is in the formula. That starts at `offset` of the diagnostic's file. */
export function formulaError(formula: string, offset: number, fault: Diagnostic): UsageError {
  const { code, message, help, span } = fault;
  const column = span.start - offset;
  const width = Math.max(Math.min(span.end - span.start, formula.length - column), 1);
  const pointer = column >= 0 && column <= formula.length ? [`  ${' '.repeat(column)}${'^'.repeat(width)}`] : [];
  return new UsageError(
    [`error[${code}]: ${message}`, `  ${formula}`, ...pointer, ...(help ? [`  help: ${help}`] : [])].join('\n'),
  );
}

/** One expression on one line, without comments or a final `;`, so that it can stand anywhere in a file. */
export function parseFormula(input: string): string {
  const diagnostics = new Diagnostics();
  const tokens = tokenize(new SourceFile('', input), diagnostics);
  if (diagnostics.any) throw formulaError(input, 0, diagnostics.all[0]);
  while (tokens.at(-1)?.image === ';') tokens.pop();
  if (tokens.length === 0) throw new UsageError('The formula is missing: write `try LINE FORMULA`.');
  if (tokens[0].image === '@') throw new UsageError('The layer goes with the line: write `try LINE@LAYER FORMULA`.');
  if (tokens.some(({ image }) => image === ';'))
    throw new UsageError('error[syntax]: a formula has no `;` in it; join its parts with `&&`');
  const text = tokens
    .map(({ image, startOffset }, index) => {
      const previous = tokens[index - 1];
      return previous && previous.startOffset + previous.image.length < startOffset ? ` ${image}` : image;
    })
    .join('');
  const declarations = parseProgram(new SourceFile('', `${LEAD}${text};`), diagnostics);
  if (diagnostics.any) throw formulaError(text, LEAD.length, diagnostics.all[0]);
  if (declarations.length !== 1) throw new UsageError('error[syntax]: this is not one formula');
  return text;
}

/** Whether it can stand beside `&&` without parentheses. */
export function bindsTightly(formula: string): boolean {
  let depth = 0;
  return tokenize(new SourceFile('', formula), new Diagnostics()).every(({ image }) => {
    depth += '([{'.includes(image) ? 1 : ')]}'.includes(image) ? -1 : 0;
    return depth > 0 || !LOOSER_THAN_AND.includes(image);
  });
}
