// Removes the yields and loop annotations of each layered example, and has `infer` restore a proof.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { annotationsIn, stripped } from '../support/strip.js';
import { inTurn, laminar, printTable } from './measure.js';

export function inference(runs) {
  const folder = mkdtempSync(join(tmpdir(), 'laminar-bench-'));
  const rows = readdirSync('examples')
    .filter((name) => name.endsWith('.lam'))
    .flatMap((name) => {
      const text = readFileSync(join('examples', name), 'utf8');
      if (annotationsIn(text) === 0) return [];
      writeFileSync(join(folder, name), stripped(text));
      const [{ status, seconds }] = inTurn(
        [laminar('infer', '--no-cache', '--solver', 'z3', join(folder, name))],
        runs,
      );
      return [[name, annotationsIn(text), status === 0 ? 'yes' : 'no', seconds.toFixed(1)]];
    });
  rmSync(folder, { recursive: true });
  printTable(['Example', 'Annotations', 'Proof restored', 'Seconds'], rows);
  const total = (some) => some.reduce((sum, [, count]) => sum + count, 0);
  console.log(`${total(rows.filter((row) => row[2] === 'yes'))} of ${total(rows)} annotations are inferred.\n`);
}
