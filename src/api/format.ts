import { withEnoughStackSync } from '../driver/deep-stack.js';
import { ProgramError } from '../driver/errors.js';
import { extensionOf, isForeign, type ReadOptions } from '../driver/open.js';
import { withPipeRead } from '../driver/pipes.js';
import { formatSource } from '../front/lam/format/format.js';
import { readSource } from '../front/lam/syntax/load.js';
import { parseProgram } from '../front/lam/syntax/parser.js';
import { parseScript } from '../front/lam/syntax/script-parser.js';
import { Diagnostics } from '../source/diagnostic.js';

/** The formatted text of a program or a script, with its own line ends. Nothing is written, and no import is read. */
export function format(path: string, given: ReadOptions = {}): string {
  const options = withPipeRead(path, given);
  return withEnoughStackSync(() => formatted(path, options), { name: 'format', path, options });
}

function formatted(path: string, options: ReadOptions): string {
  const diagnostics = new Diagnostics();
  const extension = extensionOf(path);
  const file = readSource(path, diagnostics, options.sources);
  if (file && isForeign(path))
    diagnostics.error(
      'unsupported',
      file.span(0),
      `${path} is a ${extension} file; only .lam and .proof files are formatted`,
    );
  const parse = extension === '.proof' ? parseScript : parseProgram;
  const text = file && !diagnostics.any ? formatSource(file, parse, diagnostics) : undefined;
  if (text === undefined) throw new ProgramError(diagnostics.all);
  return text;
}
