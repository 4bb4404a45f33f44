// Takes the formula off each yield of each case study in turn, and sets the failing check beside the passing one.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { manyAsserts } from './generated.js';
import { inTurn, laminar, median, printTable } from './measure.js';
import { STRUCTURES } from './structures.js';

/** Each text has one yield without its formula. */
export function withoutYieldFormulas(text) {
  return [...text.matchAll(/^(?:(?!\/\/).)*?\byield(?:@\S+)?( [^;]+);/dgm)].map(({ indices: [, [start, end]] }) => ({
    line: text.slice(0, start).split('\n').length,
    text: text.slice(0, start) + text.slice(start, end).replace(/[^\n]/g, '') + text.slice(end),
  }));
}

const showsValues = ({ undecided, details }) =>
  !undecided && details.some(({ rows = [] }) => rows.flat().some((cell) => cell.includes(' = ')));

/** The files in turn, so that a slow spell of the machine hits them all. */
function timed(paths, runs, ...flags) {
  const results = inTurn(
    paths.map((path) => laminar('check', '--no-cache', '--json', ...flags, path)),
    runs,
  );
  return results.map(({ seconds, stdout }) => ({ seconds, ...JSON.parse(stdout).files[0] }));
}

const ratiosOf = ([passing, ...failing]) => failing.map(({ seconds }) => seconds / passing.seconds);
const spread = (ratios) => `${median(ratios).toFixed(2)} / ${Math.max(...ratios).toFixed(2)}`;

export function failures(runs) {
  const folder = mkdtempSync(join(tmpdir(), 'laminar-bench-'));
  const saved = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
  const studies = STRUCTURES.filter((path) => path.endsWith('.lam')).flatMap((path) => {
    const mutants = withoutYieldFormulas(readFileSync(path, 'utf8')).map(({ line, text }) =>
      saved(`${line}-${basename(path)}`, text),
    );
    if (mutants.length === 0) return [];
    const [searching, alone] = [[], ['--no-explore']].map((flags) => timed([path, ...mutants], runs, ...flags));
    const errors = alone.flatMap(({ diagnostics }) => diagnostics);
    return [{ name: basename(path, '.lam'), errors, searching: ratiosOf(searching), alone: ratiosOf(alone) }];
  });
  const all = Object.fromEntries(
    ['errors', 'searching', 'alone'].map((key) => [key, studies.flatMap((study) => study[key])]),
  );
  printTable(
    [
      'Case study',
      'Formulas removed',
      'Errors',
      'With values',
      'Time, median / worst',
      'With the search for a violation',
    ],
    [...studies, { name: 'all', ...all }].map(({ name, errors, searching, alone }) => [
      name,
      alone.length,
      errors.length,
      errors.filter(showsValues).length,
      spread(alone),
      spread(searching),
    ]),
  );
  const right = manyAsserts(1000);
  let count = 0;
  const wrong = right.replace(/assert 0 <= best/g, (text) => (++count === 500 ? 'assert 0 < best' : text));
  const [ratio] = ratiosOf(timed([saved('right.lam', right), saved('wrong.lam', wrong)], runs, '--no-explore'));
  console.log(`A wrong assert at branch 500 of 1,000 takes ${ratio.toFixed(2)} times as long as the right one.\n`);
  rmSync(folder, { recursive: true });
}
