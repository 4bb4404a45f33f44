// Every verified program of the repository, and all its mutants.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Case } from './cases.js';
import { Dice } from './dice.js';
import { mutantsOf } from './mutate.js';

const HEADER = /^program "(.*)";/m;
const read = (path: string) => readFileSync(path, 'utf8');

function filesIn(folder: string, pattern: RegExp, recursive = false) {
  const names = readdirSync(folder, { recursive }) as string[];
  return names
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => join(folder, name));
}

export function verifiedFiles() {
  const tests = filesIn('test/programs', /\.(lam|proof)$/, true);
  return [
    ...filesIn('examples', /\.lam$/),
    ...filesIn('proofs', /\.proof$/),
    ...tests.filter((path) => /^\/\/ expect: verified/m.test(read(path))),
  ];
}

/** The file as a case. What it imports from beside it is named from the root. */
export function original(path: string): Case {
  const script = path.endsWith('.proof') ? read(path) : undefined;
  const source = script ? join(dirname(path), HEADER.exec(script)![1]) : path;
  const program = read(source).replace(/(^import|" by) "(?!std\/)/gm, `$1 "${dirname(source)}/`);
  return { name: path, shape: 'mutant', program, script: script?.replace(HEADER, 'program "case.lam";') };
}

/** The mutants of a program and of its script, in a random order. */
function* mutants(subject: Case, d: Dice): Generator<Case> {
  const edits = (['program', 'script'] as const).flatMap((part) => {
    const { tokens, statements } = mutantsOf(subject[part] ?? '');
    return [...tokens, ...statements].map((edit) => ({ part, ...edit }));
  });
  for (const { part, change, text } of d.shuffled(edits))
    yield { ...subject, name: `${subject.name}, in the ${part} at ${change}`, [part]: text };
}

/** One mutant of each file in turn, until there are none left. */
export function* allMutants(seed: number, paths = verifiedFiles()): Generator<Case> {
  const open = new Set(paths.map((path, index) => mutants(original(path), new Dice(seed, index))));
  while (open.size > 0) {
    for (const source of open) {
      const next = source.next();
      if (next.done) open.delete(source);
      else yield next.value;
    }
  }
}
