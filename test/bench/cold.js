import { readdirSync } from 'node:fs';
import { BASELINE, inTurn, laminar, printTable } from './measure.js';
import { STRUCTURES } from './structures.js';

/** A cold check of each file, beside the baseline. */
export function cold(folder, extension, runs) {
  const paths = readdirSync(folder)
    .filter((name) => name.endsWith(extension))
    .map((name) => `${folder}/${name}`)
    .filter((path) => !STRUCTURES.includes(path));
  const [baseline, ...checks] = inTurn([BASELINE, ...paths.map((path) => laminar('check', '--no-cache', path))], runs);
  const row = (name, { seconds, megabytes, status }) => {
    if (status !== 0) throw new Error(`${name} ended with status ${status}`);
    return [name, seconds.toFixed(2), (seconds / baseline.seconds).toFixed(1), megabytes.toFixed(0)];
  };
  printTable(
    ['Run', 'Seconds', 'Times the baseline', 'Peak MB'],
    [row('baseline', baseline), ...checks.map((check, index) => row(paths[index], check))],
  );
}
