// The commands of the layered browser, which the screen and the line mode share.
import { isStackOverflow, ProgramError, UsageError } from '../driver/errors.js';
import { aligned } from '../report/style.js';
import type { Workbench } from '../session/workbench.js';
import type { SolverOptions } from '../solver/pool.js';
import { fileOf } from '../report/library.js';
import { readText } from '../source/files.js';
import { lineOf, SourceFile } from '../source/source.js';
import { didYouMean } from '../source/words.js';
import { changeRows, knowledgeRows, rewriteRows, sourceRows, trialRows } from './browser-replies.js';
import { editAt, type Lend } from './external-editor.js';
import { LAYER_VIEWS, layerRows, type LayerView } from './layer-views.js';
import { nodeRow, outlineOf, verdictRow, visibleNodes, type Node } from './outline.js';
import { findingRows, row, rows, type Row } from './text.js';

const HELP = [
  ['source [PROC]', 'shows the source with its line numbers'],
  ['known LINE', 'shows what the thread knows there'],
  ['try LINE FORMULA', 'judges a formula for the yield or loop there; LINE@N picks layer N'],
  ['add', 'writes the formula that was tried'],
  ['infer [PROC]', 'writes the yields and formulas that it finds for a procedure'],
  ['edit [LINE]', 'opens $EDITOR'],
  ['list', 'shows the open obligations'],
  ['obligations', 'shows them all'],
  ['failures', 'shows the counterexamples'],
  ['program N', 'shows the concurrent program of layer N'],
  ['checker N', 'shows its checker program'],
  ['movers N', 'shows its mover table'],
  ['explore N', 'searches it for a real bug'],
  ['check', 'checks the file again'],
  ['help', 'shows this'],
  ['quit', 'leaves'],
];

export const COMMAND_WORDS = HELP.map(([usage]) => usage.split(' ')[0]);

export const BROWSER_HELP = `The commands are: ${COMMAND_WORDS.join(', ')}.`;

export interface Situation {
  readonly signal?: AbortSignal;
  /** Without a screen, the first open obligation counts as selected. */
  readonly selected?: Node;
}

function lineAndLayer(text: string, usage: string): { line: number; layer?: number } {
  const [, line, layer] = /^(\d{1,9})(?:@(\d{1,9}))?$/.exec(text) ?? [];
  if (!line)
    throw new UsageError(`${text ? `\`${text}\` is not a line number` : 'The line is missing'}: write \`${usage}\`.`);
  return { line: Number(line), layer: layer === undefined ? undefined : Number(layer) };
}

function errorRows(error: unknown): Row[] {
  if (error instanceof ProgramError) return findingRows(error.diagnostics);
  if (isStackOverflow(error)) return [row('That is nested too deeply.', 'bad')];
  const [first, ...rest] = rows(error instanceof Error ? error.message : String(error));
  return [first.map((piece) => ({ ...piece, tone: 'bad' })), ...rest];
}

export class BrowserCommands {
  constructor(
    private readonly bench: Workbench,
    private readonly options: SolverOptions,
    private readonly lend: Lend,
  ) {}

  /** Gives nothing for `quit`, and never throws. */
  async execute(input: string, situation: Situation = {}): Promise<Row[] | undefined> {
    const [, word, rest] = /^(\S*)\s*([^]*)$/.exec(input.trim().replace(/\s*;$/, ''))!;
    if (word === 'quit' || word === 'exit') return undefined;
    const { signal } = situation;
    const failed = (error: unknown): Row[] => (signal?.aborted ? [row('Cancelled.', 'warn')] : errorRows(error));
    const answer = await this.answer(word, rest, situation).catch(failed);
    // Whoever has changed the file, the user hears what came of it.
    return this.bench.outdated && !signal?.aborted
      ? [...answer, ...(await this.recheck(signal).catch(failed))]
      : answer;
  }

  list(all: boolean): Row[] {
    const isOpen = ({ depth, status }: Node): boolean => all || depth === 0 || status !== 'proved';
    return [...visibleNodes(this.outline(), isOpen).map((node) => nodeRow(node, isOpen(node))), this.verdict()];
  }

  private outline(): Node[] {
    return this.bench.inspection ? outlineOf(this.bench.inspection) : [];
  }

  private verdict(): Row {
    const { path, inspection } = this.bench;
    return [...row(`${path}: `), ...(inspection ? verdictRow(inspection) : row('not checked'))];
  }

  private async recheck(signal?: AbortSignal): Promise<Row[]> {
    const { bench } = this;
    const changes = await bench.check(signal);
    const { checkers, diagnostics } = bench.inspection!;
    const faults = checkers === 0 ? findingRows(diagnostics) : [];
    return [...(changes ? changeRows(changes, bench.path) : faults), this.verdict()];
  }

  private async answer(word: string, rest: string, { signal, ...situation }: Situation): Promise<Row[]> {
    const { bench } = this;
    const selected = situation.selected ?? this.outline().find(({ status }) => status !== 'proved');
    switch (word) {
      case 'known': {
        const own = selected?.place?.path === bench.path ? String(selected.place.line) : '';
        const { line, layer } = lineAndLayer(rest || own, 'known LINE');
        const spot = bench.spotAt(line);
        return knowledgeRows(spot.span, bench.known(spot, layer));
      }
      case 'try': {
        bench.forgetTrial();
        const [, place, formula] = /^(\S*)\s*([^]*)$/.exec(rest)!;
        const { line, layer } = lineAndLayer(place, 'try LINE FORMULA');
        return trialRows(await bench.try(line, formula, layer, signal), bench.inspection);
      }
      case 'add':
        if (rest) throw new UsageError('`add` takes nothing: it writes the formula of the last `try`.');
        return rewriteRows(bench.add());
      case 'infer':
        return this.infer(rest, selected, signal);
      case 'edit':
        return this.edit(rest, selected);
      case 'source':
        return this.source(rest);
      case 'check': {
        const changes = await bench.check(signal);
        const any = changes && Object.values(changes).some(({ length }) => length > 0);
        return [...(any ? changeRows(changes, bench.path) : []), ...this.list(false)];
      }
      case 'list':
      case 'obligations':
        return this.list(word === 'obligations');
      case 'failures':
        return bench.inspection?.diagnostics.length
          ? findingRows(bench.inspection.diagnostics)
          : rows('There are none.');
      case 'help':
        return aligned(HELP).map((line) => row(line));
    }
    if (Object.hasOwn(LAYER_VIEWS, word)) {
      if (!/^(-?\d+)?$/.test(rest)) throw new UsageError(`\`${rest}\` is not a layer: write \`${word} N\`.`);
      return layerRows(bench.path, word as LayerView, Number(rest || 1), { ...this.options, signal });
    }
    const guess = didYouMean(word, COMMAND_WORDS);
    throw new UsageError(`There is no command \`${word}\`${guess ? `: ${guess}` : '.'}\n${BROWSER_HELP}`);
  }

  private async infer(given: string, selected: Node | undefined, signal?: AbortSignal): Promise<Row[]> {
    const { bench } = this;
    const name = given || this.procedureOf(selected);
    const rewrite = await bench.infer(name, signal);
    if (rewrite) return rewriteRows(rewrite);
    const open = bench.inspection?.obligations.some(({ owner, status }) => owner === name && status !== 'proved');
    const advice = open ? ' It may need an invariant, or formulas in another procedure first.' : '';
    return [row(`Nothing was found that mends an obligation of ${name}; the file is unchanged.${advice}`, 'warn')];
  }

  /** A missing yield belongs to no procedure in the tree, but its line does. */
  private procedureOf(selected: Node | undefined): string {
    const { owner, place, status } = selected ?? {};
    const names = this.bench.procedureNames();
    if (owner && names.includes(owner)) return owner;
    const name = status !== 'proved' && place?.path === this.bench.path && this.bench.procedureAt(place.line);
    if (name) return name;
    throw new UsageError('No procedure of this file is selected: write `infer PROC`.');
  }

  private async edit(given: string, selected: Node | undefined): Promise<Row[]> {
    const { bench } = this;
    const own = { path: bench.path, line: given ? lineAndLayer(given, 'edit LINE').line : 1 };
    const place = given ? own : (selected?.place ?? own);
    const remark = await editAt(fileOf(place), place.line, this.lend);
    return [...(remark ? [row(remark, 'warn')] : []), ...(bench.outdated ? [] : [row('The file is unchanged.')])];
  }

  private source(name: string): Row[] {
    const { bench } = this;
    if (name) {
      const { span } = bench.procedure(name);
      return sourceRows(span.file, lineOf(span), span.file.rowAt(span.end - 1) + 1);
    }
    const file = new SourceFile(bench.path, readText(bench.path, true));
    return sourceRows(file, 1, file.rowAt(file.text.trimEnd().length) + 1);
  }
}
