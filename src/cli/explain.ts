import { UsageError } from '../driver/errors.js';
import { CODES, exampleOf } from '../report/codes.js';
import { aligned, styleOf, type TextOptions } from '../report/style.js';
import type { Code } from '../source/diagnostic.js';
import { didYouMean } from '../source/words.js';

const wrapped = (text: string): string => text.replace(/(.{1,79})(?: |$)/g, '$1\n').trimEnd();
const indented = (text: string): string => text.replace(/^(?=.)/gm, '    ');

/** What `laminar explain` prints. The code can be given as a report shows it, in `error[...]`. */
export function explain(word: string | undefined, options: TextOptions = {}): string {
  const style = styleOf(options);
  if (word === undefined) {
    const rows = aligned(Object.entries(CODES).map(([code, { title }]) => [code, title]));
    return `${rows.join('\n')}\n\n\`laminar explain CODE\` says more about one.\n`;
  }
  const code = word.toLowerCase().replace(/^(?:error|unknown|warning)?\[(.*)\]:?$/, '$1') as Code;
  if (!Object.hasOwn(CODES, code))
    throw new UsageError(
      `there is no code \`${word}\`; ${didYouMean(code, Object.keys(CODES)) ?? '`laminar explain` lists them'}`,
    );
  const { title, meaning, next } = CODES[code];
  const { files, command } = exampleOf(code);
  return `${[
    style.bold(`${code}: ${title}`),
    wrapped(meaning),
    `${style.bold('Example')}, for \`laminar ${command.join(' ')}\`:`,
    ...Object.entries(files).map(([name, text]) => indented(`// ${name}\n${text}`)),
    `${style.bold('Next move')}\n${wrapped(next)}`,
  ].join('\n\n')}\n`;
}
