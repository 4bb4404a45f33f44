// `laminar infer`.
import { infer } from '../api/infer.js';
import { UsageError } from '../driver/errors.js';
import type { InferOptions } from '../driver/infer.js';
import { under } from '../report/model.js';
import { printable, styleOf } from '../report/style.js';
import { formatFinding } from '../report/text.js';
import { readText } from '../source/files.js';
import { whyUnwritable, writeSource } from '../source/write.js';
import { colorsFor, print, StatusLine } from './terminal.js';

const UNPROVED = 1;

function save(path: string, read: string | undefined, text: string): void {
  try {
    if (readText(path) !== read) throw new Error('it has changed since it was read');
    writeSource(path, text);
  } catch (error) {
    throw new UsageError(`cannot write ${path}: ${whyUnwritable(error)}`);
  }
}

function textIfReadable(path: string): string | undefined {
  try {
    return readText(path);
  } catch {
    // `infer` meets the same fault, and reports it.
    return undefined;
  }
}

/** Standard output holds the diff and what is unproved. `patch` skips the closing line. */
export async function inferCommand(
  path: string,
  { write, ...options }: InferOptions & { write?: boolean },
): Promise<number> {
  const status = new StatusLine();
  const colors = colorsFor(process.stdout);
  const style = styleOf(colors);
  const read = textIfReadable(path);
  const { verdict, model, text, diff, diagnostics } = await infer(path, {
    ...options,
    onProgress: (activity) => status.set(activity),
  }).finally(() => status.stop());
  const close = (words: string): void => print(`${printable(path)}: ${words}\n`);
  if (verdict !== 'verified') {
    print(diagnostics.map((finding) => `${formatFinding(finding, colors)}\n\n`).join(''));
    close(`${style.red('not proved')}, even with all that could be inferred; the file is unchanged`);
    return UNPROVED;
  }
  const paint = (line: string): string => (line[0] === '+' ? style.green : line[0] === '-' ? style.red : String)(line);
  // Tabs and line ends must reach `patch` as they are.
  print(diff.replace(/[^\r\n]+/g, (line) => paint(line.split('\t').map(printable).join('\t'))));
  if (write && diff) save(path, read, text);
  close(
    style.green('verified') +
      under(model) +
      (!diff
        ? ' as it is'
        : write
          ? ' with these annotations, which were written'
          : ' with these annotations; --write adds them'),
  );
  return 0;
}
