import { asProgram, checkerOf } from '../layers/checker/checker.js';
import { Layer } from '../layers/layer.js';
import { printProgram } from '../program/print/program.js';
import { topLayer } from '../program/program.js';
import { project } from '../program/project.js';
import { openLayered, requireLayer, type ReadOptions } from './open.js';

export interface ShowOptions extends ReadOptions {
  /** Default: 1, the most concrete program. */
  readonly layer?: number;
  /** The checker program, in place of the concurrent one. */
  readonly checker?: boolean;
}

/** The program of one layer, as source. */
export function show(path: string, options: ShowOptions = {}): string {
  const { program } = openLayered(path, options);
  const { layer: number = 1, checker = false } = options;
  if (!checker) {
    requireLayer(program, number);
    // A program that has lost all its declarations must still parse.
    return `// The concurrent program of layer ${number}.\n\n${printProgram(project(program, number, false)).trim() || 'init true;'}\n`;
  }
  requireLayer(program, number, topLayer(program), 'checker programs for layers');
  const layer = new Layer(program, number);
  const heading = `// The checker program of layer ${number}. Each procedure runs alone from any state; each assert is an obligation.`;
  return `${heading}\n\n${printProgram(asProgram(layer, [...checkerOf(layer)]), { linearity: false })}`;
}
