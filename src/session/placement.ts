// Where a formula goes in the text: once for trying it, and once for keeping it.
import { UsageError } from '../driver/errors.js';
import type { Spot, YieldSyntax } from '../editor/spots.js';
import { annotate, Annotated } from '../infer/plan.js';
import type { Site } from '../infer/sites.js';
import { lineEndOf } from '../source/encoding.js';
import { lineOf, type SourceFile } from '../source/source.js';
import { bindsTightly } from './formula.js';

export interface Placement {
  readonly role: 'yield' | 'new yield' | 'loop';
  /** The file in which the formula is a clause of its own, and every line keeps its number. */
  readonly trial: SourceFile;
  /** Where the formula starts in it. */
  readonly offset: number;
  /** The text to write. */
  readonly text: string;
}

const WIDTH = 110;

function spliced(file: SourceFile, at: number, text: string): SourceFile {
  return new Annotated(file, [{ at, text }]).file;
}

/** What stands before and after an offset on its line. */
function around(file: SourceFile, offset: number): { indent: string; head: string; tail: string } {
  const head = file.text.slice(file.startOf(file.rowAt(offset)), offset);
  return { indent: /^\s*/.exec(head)![0], head, tail: /^[^\r\n]*/.exec(file.text.slice(offset))![0] };
}

/** `layer` is absent for that of the procedure. */
function atYield(
  { yields, span: { file } }: Spot,
  formula: string,
  layer: number | undefined,
  own?: number,
): Placement {
  const unlayered = yields.some(({ layers }) => !layers);
  const wanted = layer ?? (unlayered ? own : Math.max(...yields.map(({ layers }) => layers!.high)));
  const claimsThere = ({ layers }: YieldSyntax): boolean =>
    layers ? layers.low === wanted && layers.high === wanted : wanted === own;
  const fitting = yields.filter(claimsThere);
  const bare = fitting.find((one) => !one.formula);
  if (bare) {
    const trial = spliced(file, bare.span.end - 1, ` ${formula}`);
    return { role: 'yield', trial, offset: bare.span.end, text: trial.text };
  }
  // Without a layer, a yield is one at every layer, which those that are there may not be.
  const keyword = unlayered && wanted === own ? 'yield' : `yield@${wanted}`;
  const { start, end } = yields.at(-1)!.span;
  const trial = spliced(file, end, ` ${keyword} ${formula};`);
  const exists = unlayered || yields.some(({ layers }) => layers!.low <= wanted! && wanted! <= layers!.high);
  const common = { role: exists ? 'yield' : 'new yield', trial, offset: end + keyword.length + 2 } as const;
  const host = fitting.findLast(({ span }) => {
    const fits = around(file, span.end).head.length + formula.length + ' && '.length <= WIDTH;
    return fits && bindsTightly(file.text.slice(span.start, span.end)) && bindsTightly(formula);
  });
  if (host) return { ...common, text: spliced(file, host.span.end - 1, ` && ${formula}`).text };
  const [{ head, indent }, { tail }] = [around(file, start), around(file, end)];
  if (head !== indent || !/^\s*(\/\/.*)?$/.test(tail)) return { ...common, text: trial.text };
  // A comment stays with the yield that it is about.
  const line = `${lineEndOf(file.text)}${indent}${keyword} ${formula};`;
  return { ...common, text: spliced(file, end + tail.length, line).text };
}

function beforeStatement({ span, stmt, chained }: Spot, formula: string, keyword: string): Placement {
  const { file, start, end } = span;
  const lead = chained ? `{ ${keyword} ` : `${keyword} `;
  const closing = chained ? [{ at: end, text: ' }' }] : [];
  const trial = new Annotated(file, [{ at: start, text: `${lead}${formula}; ` }, ...closing]).file;
  const { head, indent } = around(file, start);
  const deeper = stmt ? '' : indent.includes('\t') ? '\t' : '  ';
  const line = `${deeper}${keyword} ${formula};${lineEndOf(file.text)}${indent}`;
  const text = head === indent && !chained ? spliced(file, start, line).text : trial.text;
  return { role: 'new yield', trial, offset: start + lead.length, text };
}

/** Without `layer`, the formula is claimed at the highest layer that has the yield. */
export function placeFormula(spot: Spot, formula: string, layer?: number): Placement {
  const { procedure, stmt, span } = spot;
  const { name, layers, modifier } = procedure;
  // An inline procedure has the layer of its caller.
  const own = layers?.low ?? (modifier === 'inline' ? undefined : 1);
  if (layer !== undefined && (layer < 1 || layer > (own ?? Infinity)))
    throw new UsageError(
      `Line ${lineOf(span)} has no layer ${layer}: ${name.text} is of layer ${own ?? '1 or above'}.`,
    );
  if (stmt?.kind === 'yield') return atYield(spot, formula, layer, own);
  const suffix = layer === undefined || layer === own ? '' : `@${layer}`;
  if (stmt?.kind !== 'while') return beforeStatement(spot, formula, `yield${suffix}`);
  const [brace, lead] = [stmt.body.span.start, ` invariant${suffix} `];
  const site: Site = { place: 'loop', stmt, procedure };
  const formulas = [{ site, layer: layer ?? 1, own: suffix === '', text: formula }];
  const gap = /\s/.test(span.file.text[brace - 1]) ? 1 : 0;
  return {
    role: 'loop',
    trial: spliced(span.file, brace, `${lead.slice(gap)}${formula}; `),
    offset: brace + lead.length - gap,
    text: annotate(span.file, [], { guards: new Map(), yields: new Map(), formulas }, true).file.text,
  };
}
