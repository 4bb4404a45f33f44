// The short forms, each beside what it is short for. The interpreter knows only the long ones, on the same lines.
import type { Dice } from '../dice.js';
import { expression } from './expressions.js';
import type { Scope } from './scope.js';
import { beforeStep, inProcedure, location, operands, type Statements } from './steps.js';
import { lines, namesIn, nearly, plain } from './text.js';
import { INT } from './types.js';

const both = (short: string, long: string) => `«${short}‖${long}»`;
export const inShort = (text: string) => text.replace(/«([^‖]*)‖[^»]*»/g, '$1');
export const inFull = (text: string) => text.replace(/«[^‖]*‖([^»]*)»/g, '$1');

/** Rewrites some of the finished text. */
export function shortened(d: Dice, text: string) {
  const sometimes = (pattern: RegExp, short: string) => (found: string) =>
    found.replace(pattern, (long) => (d.chance(0.4) ? long.replace(new RegExp(pattern.source), short) : long));
  const results = (found: string) =>
    found.replace(
      /^(?:\w+ )?(?:proc|action) [^\n{]*returns \(([\w', ]+): \w+\)[^\n]*\{\n[^]*?^\}/gm,
      (code, outputs) =>
        namesIn(outputs).some((name) => new RegExp(`var [^=;]*\\b${name}\\b`).test(code))
          ? code
          : sometimes(/\breturn;/g, `return ${outputs};`)(code),
    );
  return [
    sometimes(/\bvar (\w+): (?:int|bool|Thread) = /g, 'var $1 = '),
    sometimes(/\bcall (?!.*\bcommit\b)/g, ''),
    sometimes(/^( *)(\w+) := \(?\2 ([+-]) (\w+)\)?;/gm, '$1$2 $3= $4;'),
    sometimes(/\((\w+) in (\w+)\)/g, '(!($1 !in $2))'),
    results,
  ].reduce((result, rewrite) => rewrite(result), text);
}

const small = (s: Scope) => `(${expression(s.inner({ noGlobals: true }), INT, 0, true)}) % 3`;

function exchange(s: Scope) {
  const { d, world } = s;
  const target = !s.setting.isolated && s.setting.within !== 'ghost' && location(operands(s));
  if (!target) return undefined;
  const [name, sign] =
    target.type.kind === 'int' ? d.pick(['swap', ''], ['fetch_add', '+'], ['fetch_sub', '-']) : ['swap', ''];
  const value = expression(s.inner({ noGlobals: true }), target.type, 0, true);
  const [result, type] = [world.fresh('was'), world.spell(target.type)];
  const write = `${result}, ${target.text} := ${target.text}, ${sign ? `${target.text} ${sign} (${value})` : value};`;
  const before = target.root.shared ? beforeStep(s) : '';
  s.wrote(target.root);
  s.add({ name: result, type: target.type });
  const long = `var ${result}: ${type}; ${inProcedure(s) && target.root.shared ? `atomic { ${write} }` : write}`;
  return lines(before, both(`var ${result} = ${name}(${target.text}, ${value});`, long));
}

function counted(s: Scope) {
  if (!inProcedure(s) || s.has('script')) return undefined;
  const { d, world } = s;
  const [i, sum, limit] = ['i', 'sum', 'limit'].map((stem) => world.fresh(stem));
  const [to, skip] = [small(s), d.maybe(` if (${i} == 1) { continue; }`, 0.3)];
  const claim = `invariant ${sum} == ${i};`;
  const short = `for ${i} in 0..${to} ${claim} { ${sum} += 1;${skip} }`;
  const long = `var ${limit}, ${i}: int = ${to}, 0; while (${i} < ${limit}) { ${sum} := ${sum} + 1; ${i} := ${i} + 1; }`;
  return lines(`var ${sum}: int = 0;`, both(short, long), `assert ${nearly(d, `${sum} == ${to}`)};`);
}

function repeated(s: Scope) {
  if (!inProcedure(s) || s.has('script')) return undefined;
  const { d, world } = s;
  const [n, limit] = [world.fresh('n'), d.pick(0, 1, 2)];
  const skip = d.maybe(' if (*) { continue; }', 0.3);
  const short = `do invariant ${n} == 0 || ${n} < ${limit}; decreases ${limit} - ${n}; { ${n} += 1;${skip} } while (${n} < ${limit});`;
  const long = `${n} := ${n} + 1; while (${n} < ${limit}) { ${n} := ${n} + 1; }`;
  return lines(`var ${n}: int = 0;`, both(short, long), `assert ${nearly(d, `${n} == ${Math.max(limit, 1)}`)};`);
}

function array(s: Scope) {
  const { d, world } = s;
  if (s.setting.within === 'ghost' || s.has('script')) return undefined;
  const [name, index, length] = [world.fresh('cells'), plain(small(s)), d.slip(3, 2)];
  const inRange = `assert 0 <= ${index} && ${index} < ${length};`;
  return lines(
    both(`var ${name}: int[${length}] = 5;`, `var ${name}: map<int, int> = map k: int :: 5;`),
    both(`${name}[${index}] := 6;`, `${inRange} ${name}[${index}] := 6;`),
    `assert ${nearly(d, `${name}[0] >= 5`)};`,
  );
}

export const SHORTHANDS: Statements = {
  exchange: [1, exchange],
  for: [0.4, counted],
  do: [0.4, repeated],
  array: [0.4, array],
};
