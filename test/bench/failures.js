// Takes the formula off each yield of each case study in turn, and sets the failing check beside the passing one.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { laminar, median, once, printTable } from './measure.js';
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

function timed(path, runs) {
  const all = Array.from({ length: runs }, () => once(laminar('check', '--no-cache', '--json', path)));
  return { seconds: median(all.map(({ seconds }) => seconds)), ...JSON.parse(all[0].stdout).files[0] };
}

export function failures(runs) {
  const folder = mkdtempSync(join(tmpdir(), 'laminar-bench-'));
  const rows = STRUCTURES.flatMap((path) => {
    const source = path.replace(/proof$/, 'lam');
    const mutants = withoutYieldFormulas(readFileSync(source, 'utf8'));
    if (mutants.length === 0) return [];
    const passing = timed(path, runs).seconds;
    const results = mutants.map(({ text }) => {
      writeFileSync(join(folder, basename(source)), text);
      if (path !== source) writeFileSync(join(folder, basename(path)), readFileSync(path));
      return timed(join(folder, basename(path)), runs);
    });
    const failing = results.filter(({ verdict }) => verdict !== 'verified');
    const errors = failing.flatMap(({ diagnostics }) => diagnostics.filter(({ code }) => code !== 'incomplete'));
    const ratios = failing.map(({ seconds }) => seconds / passing);
    const figures = [failing.length, errors.length, errors.filter(showsValues).length];
    return [
      [basename(path), ...figures, passing.toFixed(1), median(ratios).toFixed(2), Math.max(...ratios).toFixed(2)],
    ];
  });
  rmSync(folder, { recursive: true });
  printTable(
    ['Case study', 'Mutants', 'Errors', 'With values', 'Passing, seconds', 'Failing: median ratio', 'Worst'],
    rows,
  );
}
