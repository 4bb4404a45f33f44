// What to say about the place under the cursor.
import type { Program, Range, Variable } from '../core/program.js';
import { memoize } from '../core/types.js';
import type { Step } from '../logic/action.js';
import type { StepReport } from '../report/report.js';
import { aligned } from '../report/style.js';
import { distinctLayers, Layer } from '../rules/layers/layer.js';
import type { Span } from '../source/source.js';
import { analyse, type Analysis, type Subject } from './analysis.js';
import { knowledgeAt } from './knowledge.js';
import { extentOf, touches, type Extent } from './positions.js';
import { occurrenceAt } from './resolve.js';
import { spotAtOffset, type Spot } from './spots.js';
import { allEntities, type Entity } from './symbols.js';

/** Identifies an action, or a statement that is one, across threads. */
export interface StepKey {
  readonly path: string;
  readonly start: number;
  readonly end: number;
}

export interface Description {
  readonly range: Extent;
  /** Markdown. */
  readonly paragraphs: readonly string[];
  /** What the thread knows at the statement. It is long, so it comes last. */
  readonly known?: readonly string[];
  /** A step whose mover type only the solver can tell. */
  readonly infer?: StepKey;
  /** In a script: the number, from 0, of the tactic. */
  readonly tactic?: number;
}

export const MOVER_NAMES = { right: 'right mover', left: 'left mover', both: 'both mover', atomic: 'non-mover' };

export function fenced(text: string, language = 'laminar'): string {
  return `\`\`\`${language}\n${text.trimEnd()}\n\`\`\``;
}

export function describeStep({ change, program, stuck, expansion }: StepReport): string[] {
  return [
    ...(expansion.length > 0 ? ['It takes these steps:', fenced(expansion.join('\n'), 'laminar-proof')] : []),
    ...(change.length > 0 ? ['It changes:', fenced(change.join('\n'), 'diff')] : []),
    ...(stuck.length > 0 ? ['It stops short:', fenced(stuck.join('\n'), 'text')] : []),
    'The program after this step:',
    fenced(program),
  ];
}

export const layersOf = memoize((program: Program): Layer[] =>
  distinctLayers(program).map((number) => new Layer(program, number)),
);

export const keyOf = ({ file, start, end }: Span): StepKey => ({ path: file.path, start, end });

const rangeText = ({ low, high }: Range): string => (low === high ? `layer ${low}` : `layers ${low} to ${high}`);

function variableLayers({ layers: { low, high } }: Variable): string {
  if (low === 0 && high === Infinity) return 'real at every layer';
  const real = high === Infinity ? 'real above' : `real at ${rangeText({ low: low + 1, high })}`;
  return [
    ...(low > 0 ? [`ghost at layer ${low}`] : []),
    ...(high > low ? [real] : []),
    ...(high < Infinity ? [`hidden above layer ${high}`] : []),
  ].join(', ');
}

function variableOf({ typed }: Analysis, { name }: Entity): Variable | undefined {
  const { globals = [], procedures = [] } = typed?.program ?? {};
  return [...globals, ...procedures.flatMap(({ inputs, outputs, locals }) => [...inputs, ...outputs, ...locals])].find(
    ({ span }) => span === name.span,
  );
}

function describeEntity(analysis: Analysis, entity: Entity): { facts: string[]; infer?: StepKey } {
  const { kind, decl } = entity;
  if (decl?.kind === 'action') {
    const { modifier, layers } = decl;
    const where = layers ? `at ${rangeText(layers)}` : 'at every layer that needs it';
    if (modifier === 'ghost') return { facts: [`Ghost action, ${where}. It has no mover type.`] };
    if (modifier) return { facts: [`Action, ${where}.`, `Mover type: **${MOVER_NAMES[modifier]}** (declared).`] };
    return { facts: [`Action, ${where}.`], infer: analysis.valid && keyOf(decl.span) };
  }
  if (decl?.kind === 'proc') {
    const { modifier, layers, refines } = decl;
    if (modifier === 'inline') return { facts: ['Inline procedure: its body replaces each call.'] };
    const own = `Procedure of layer ${layers?.low ?? 1}`;
    if (modifier && modifier !== 'export')
      return { facts: [`${own}.`, `Mover type: **${MOVER_NAMES[modifier]}** (declared).`] };
    const spec = allEntities(analysis.declarations).find((e) => e.kind === 'action' && e.name.text === refines?.text);
    if (!spec) return { facts: [`${own}.`] };
    const { facts, infer } = describeEntity(analysis, spec);
    return { facts: [`${own}. Above it, it is the action \`${spec.name.text}\`.`, ...facts.slice(1)], infer };
  }
  const noun = {
    global: 'Shared variable',
    input: 'Input',
    output: 'Output',
    local: 'Local',
    bound: 'Bound variable',
    field: (decl?.kind === 'datatype' || decl?.kind === 'record') && `Field of \`${decl.name.text}\``,
  }[kind as string];
  const variable = variableOf(analysis, entity);
  return { facts: noun ? [`${noun}${variable ? `: ${variableLayers(variable)}` : ''}.`] : [] };
}

/** The statement at the offset, if it is an action without a name. */
function anonymousStep({ valid, file }: Analysis, offset: number): Step | undefined {
  return (valid ? layersOf(valid.program) : [])
    .flatMap((layer) => layer.steps())
    .find(({ action, span }) => !action && touches(span, file, offset));
}

// An inline procedure has one for each of its calls.
const MAX_KNOWLEDGE = 4;

function describeKnowledge(spot: Spot, { sources }: Subject): string[] {
  const all = knowledgeAt(spot, sources);
  const shown = all
    .slice(0, MAX_KNOWLEDGE)
    .flatMap(({ procedure, layer, sections }) => [
      `**Known in ${procedure} at layer ${layer}**`,
      ...sections.flatMap(({ heading, rows }) => [
        heading,
        ...(rows ? [fenced(aligned(rows).join('\n'), 'text')] : []),
      ]),
    ]);
  return all.length > MAX_KNOWLEDGE
    ? [...shown, '`known` in `laminar prove` shows the other calls and layers.']
    : shown;
}

export function hover(subject: Subject, offset: number): Description | undefined {
  const analysis = analyse(subject);
  const { file, tactics } = analysis;
  const occurrence = occurrenceAt(analysis, offset);
  const { facts = [], infer } = occurrence ? describeEntity(analysis, occurrence.entity) : {};
  const paragraphs = occurrence ? [fenced(occurrence.entity.signature), ...facts] : [];
  if (tactics) {
    const tactic = tactics.findIndex(({ span }) => touches(span, file, offset));
    const span = occurrence?.span ?? tactics[tactic]?.span;
    return span && { range: extentOf(span), paragraphs, tactic };
  }
  const step = occurrence?.entity.kind === 'action' ? undefined : anonymousStep(analysis, offset);
  const here = analysis.valid && spotAtOffset(file, analysis.declarations, offset);
  const span = occurrence?.span ?? step?.span ?? here?.span;
  if (step) paragraphs.push(`The step ${step.name} is an action without a name.`);
  const known = here ? describeKnowledge(here.spot, subject) : [];
  return span && { range: extentOf(span), paragraphs, known, infer: step ? keyOf(step.span) : infer };
}
