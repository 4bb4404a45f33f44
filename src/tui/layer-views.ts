import { explore } from '../api/explore.js';
import { movers, type MoversOptions } from '../api/movers.js';
import { show } from '../api/show.js';
import { ProgramError, UsageError } from '../driver/errors.js';
import { formatMovers } from '../report/movers.js';
import { explorationRows, findingRows, highlighted, row, rows, type Row } from './text.js';

export const LAYER_VIEWS = {
  program: 'Concurrent program',
  checker: 'Checker program',
  movers: 'Mover table',
  explore: 'Search for bugs',
};

export type LayerView = keyof typeof LAYER_VIEWS;

export async function layerRows(path: string, view: LayerView, layer: number, options: MoversOptions): Promise<Row[]> {
  try {
    if (view === 'explore') return explorationRows(await explore(path, { layer, signal: options.signal }));
    if (view === 'movers') return rows(formatMovers(await movers(path, { ...options, layer })).trimEnd());
    return show(path, { ...options, layer, checker: view === 'checker' })
      .trimEnd()
      .split('\n')
      .map(highlighted);
  } catch (error) {
    if (error instanceof ProgramError) return findingRows(error.diagnostics);
    if (error instanceof UsageError) return [row(error.message, 'bad')];
    throw error;
  }
}
