// `laminar infer`.
import { UsageError } from '../driver/errors.js';
import type { Inference, InferOptions } from '../driver/infer.js';
import { under } from '../report/model.js';
import { inert, printable, styleOf, type Style } from '../report/style.js';
import { formatFinding } from '../report/text.js';
import { readText } from '../source/files.js';
import { editSource, whyUnwritable } from '../source/write.js';
import { interruptibly } from './interruptible.js';
import { colorsFor, print, StatusLine } from './terminal.js';

const UNPROVED = 1;

function save(path: string, read: string, text: string): void {
  try {
    editSource(path, read, text);
  } catch (error) {
    throw new UsageError(`cannot write ${path}: ${whyUnwritable(error)}`);
  }
}

function textIfReadable(path: string): string {
  try {
    return readText(path, true);
  } catch {
    // `infer` or `save` meets the same fault, and reports it.
    return '';
  }
}

function printDiff(diff: string, style: Style): void {
  const paint = (line: string): string => (line[0] === '+' ? style.green : line[0] === '-' ? style.red : String)(line);
  // A CI runner would obey a line of context that starts with `::`. Taken out and put back, it means the same to `patch`.
  const harmless = diff.replace(/(?<=\n) ([^\S\n]*::[^\n]*\n(?:\\[^\n]*\n)?)/g, '-$1+$1');
  // Tabs and line ends must reach `patch` as they are.
  print(inert(harmless.replace(/[^\r\n]+/g, (line) => paint(line.split('\t').map(printable).join('\t')))));
}

/** Standard output holds the diff and what is unproved. `patch` skips the closing line. */
export async function inferCommand(
  path: string,
  { write, ...flags }: InferOptions & { write?: boolean },
): Promise<number> {
  const status = new StatusLine(path);
  const colors = colorsFor(process.stdout);
  const style = styleOf(colors);
  const close = (words: string): void => print(inert(`${printable(path)}: ${words}\n`));
  const read = write ? textIfReadable(path) : '';
  let partial = '';
  const lastWords = (): void => {
    printDiff(partial, style);
    const found = partial ? 'with these annotations found so far, which are not verified' : 'before anything was found';
    close(`${style.yellow('interrupted')} ${found}; the file is unchanged`);
  };
  const options: InferOptions = {
    ...flags,
    onProgress: (activity) => status.set(activity),
    onPartial: (diff) => (partial = diff),
  };
  const { verdict, model, text, diff, diagnostics } = await interruptibly<Inference>(
    { name: 'infer', path, options },
    status,
    lastWords,
  );
  if (verdict !== 'verified') {
    print(diagnostics.map((finding) => `${formatFinding(finding, colors)}\n\n`).join(''));
    close(`${style.red('not proved')}, even with all that could be inferred; the file is unchanged`);
    return UNPROVED;
  }
  printDiff(diff, style);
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
