// Seeded property tests of the three parsers and of the printer. SEED picks another seed, and RUNS multiplies the runs.
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openProgram } from '../../src/driver/open.js';
import { readCivl } from '../../src/front/civl/read.js';
import { show } from '../../src/index.js';
import { arbitrary, translate } from '../../src/logic/translate.js';
import { printExpr } from '../../src/core/print/expression.js';
import { readProgram } from '../../src/front/lam/read.js';
import { findingOf } from '../../src/report/finding.js';
import { Diagnostics } from '../../src/source/diagnostic.js';
import { parseScript } from '../../src/front/lam/syntax/script-parser.js';
import { SourceFile } from '../../src/source/source.js';
import { filesUnder } from '../support/check.js';

const runs = (count: number) => ({
  seed: Number(process.env.SEED ?? 1),
  numRuns: count * Number(process.env.RUNS ?? 1),
});

describe.each([
  ['.lam', readProgram],
  ['.proof', parseScript],
  ['.bpl', readCivl],
] as const)('no %s text crashes its reader', (extension, read) => {
  const samples = filesUnder('test/programs', extension).map(
    (path) =>
      readFileSync(path, 'utf8')
        .replace(/\/\/.*/g, '')
        .match(/\w+|"[^"]*"|[<=>:!&|]+|\S/g) ?? [';'],
  );
  const token = fc.constantFrom(...new Set(samples.flat()));
  const survives = (text: string) => {
    const diagnostics = new Diagnostics();
    read(new SourceFile(`a${extension}`, text), diagnostics);
    for (const { line, column } of diagnostics.all.map(findingOf)) expect(Math.min(line, column)).toBeGreaterThan(0);
  };

  test('arbitrary characters', () =>
    fc.assert(fc.property(fc.string({ unit: 'binary', size: 'medium' }), survives), runs(100)));

  test('arbitrary tokens', () =>
    fc.assert(
      fc.property(fc.array(token, { maxLength: 30 }), (tokens) => survives(tokens.join(' '))),
      runs(200),
    ));

  test('programs with tokens dropped, added and moved', () => {
    const edit = fc.record({ at: fc.nat(), drop: fc.nat(2), add: fc.option(fc.oneof(token, fc.nat())) });
    const edited = fc.property(
      fc.constantFrom(...samples),
      fc.array(edit, { minLength: 1, maxLength: 3 }),
      (sample, edits) => {
        const tokens = [...sample];
        for (const { at, drop, add } of edits)
          tokens.splice(
            at % sample.length,
            drop,
            ...(add === null ? [] : [typeof add === 'number' ? sample[add % sample.length] : add]),
          );
        survives(tokens.join(' '));
      },
    );
    fc.assert(edited, runs(400));
  });
});

describe('printing and parsing round-trip', () => {
  const DECLARATIONS = `datatype D { N, C(head: int, tail: D) }
    const i: int; const b: bool; const s: set<int>; const m: map<int, int>; const q: seq<int>; const d: D;`;
  /** In a form, `$name` stands for a part of that kind. Every part is bracketed, so the tree is as it was generated. */
  const FORMS: Record<string, string[]> = {
    int: [
      'i',
      '7',
      '-$int',
      '$int + $int',
      '$int - $int',
      '$int * $int',
      '$int / $int',
      '$int % $int',
      '$map[$int]',
      '$seq[$int]',
      'len($seq)',
      '$data.head',
      'if $bool then $int else $int',
      'let i = $int :: $int',
    ],
    bool: [
      'b',
      'true',
      '!$bool',
      '$bool && $bool',
      '$bool || $bool',
      '$bool ==> $bool',
      '$bool <==> $bool',
      '$bool == $bool',
      '$int < $int',
      '$int != $int',
      '$int in $set',
      '$set <= $set',
      '$data is C',
      'forall i: int :: $bool',
      'exists b: bool :: $bool',
    ],
    set: ['s', 's', '{$int, $int}', '$set + $set', '$set - $set', '$set * $set', 'set i: int :: $bool'],
    map: ['m', 'm', '$map[$int := $int]', 'map i: int :: $int'],
    seq: ['q', 'q', '[$int]', '$seq + $seq', '$seq[$int..]', '$seq[..$int]', '$seq[$int..$int]'],
    data: ['d', 'N', 'C($int, $data)', '$data.tail'],
    code: [
      'y := $int;',
      'yield;',
      'assert $bool;',
      'assume $bool;',
      'havoc y;',
      'return;',
      '$code $code',
      'if ($bool) { $code }',
      'if (*) { $code } else if ($bool) { $code } else { $code }',
      'while ($bool) { $code if (*) { break; } }',
      'atomic { g := g + $int; }',
    ],
  };
  const generated = (kind: string) =>
    fc.infiniteStream(fc.noBias(fc.nat())).map((choices) => {
      const expand = (name: string, depth: number): string => {
        const form = FORMS[name][choices.next().value % (depth > 0 ? FORMS[name].length : 2)];
        return form.replace(/\$(\w+)/g, (_, part) =>
          part === 'code' ? expand(part, depth - 1) : `(${expand(part, depth - 1)})`,
        );
      };
      return expand(kind, 4);
    });
  const bodies = (...formulas: string[]) => {
    const text = DECLARATIONS + formulas.map((formula, index) => `function f${index}(): bool { ${formula} }`).join('');
    return openProgram('a.lam', { sources: { 'a.lam': text } }).program.functions.flatMap(({ body }) => body ?? []);
  };

  test('an expression keeps its meaning', () => {
    const printed = fc.property(generated('bool'), (formula) => {
      const text = show('a.lam', { sources: { 'a.lam': `${DECLARATIONS} axiom ${formula};` } });
      const [original, again] = bodies(formula, /^axiom (.*);$/m.exec(text)![1]);
      const state = arbitrary();
      expect(translate(again, state) === translate(original, state), printExpr(original)).toBe(true);
    });
    fc.assert(printed, runs(100));
  });

  test('a printed program prints as itself', () => {
    const print = (text: string) => show('a.lam', { sources: { 'a.lam': text } });
    const printed = fc.property(generated('code'), (code) => {
      const once = print(`${DECLARATIONS} var g: int; export proc P() { var y: int; ${code} }`);
      expect(print(once)).toBe(once);
    });
    fc.assert(printed, runs(60));
  });
});
