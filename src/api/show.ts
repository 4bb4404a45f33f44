import { Names } from '../core/names.js';
import { printLayer } from '../core/print/layer.js';
import { printProgram } from '../core/print/program.js';
import { topLayer, type Program } from '../core/program.js';
import { withEnoughStackSync } from '../driver/deep-stack.js';
import { extensionOf, openLayered, requireLayer, type ReadOptions } from '../driver/open.js';
import { withPipeRead } from '../driver/pipes.js';
import { openProgramForScript, openScript } from '../driver/script.js';
import { checkerProgramOf } from '../explain/checker/program.js';
import { describeModel, isRelaxed, modelOf } from '../report/model.js';
import { Layer } from '../rules/layers/layer.js';

export interface ShowOptions extends ReadOptions {
  /** Default: 1, the most concrete program; for a script, the top layer. */
  readonly layer?: number;
  /** The checker program, in place of the concurrent one. */
  readonly checker?: boolean;
}

/** The program of one layer, as source. For a script, it is the program that the script starts from. */
export function show(path: string, given: ShowOptions = {}): string {
  const options = withPipeRead(path, given);
  return withEnoughStackSync(() => printed(path, options), { name: 'show', path, options });
}

/** A local `a` could capture `a.x`, so the printer writes `a_x`. It takes the name of a type as it is. */
function unqualifyTypes({ types }: Program): void {
  const names = Names.avoiding(types.map(({ name }) => name).filter((name) => !name.includes('.')));
  for (const type of types) if (type.name.includes('.')) Object.assign(type, { name: names.declare(type, type.name) });
}

function printed(path: string, options: ShowOptions): string {
  const { checker = false } = options;
  const script = extensionOf(path) === '.proof' && !checker ? openScript(path, options) : undefined;
  const { program, phrases } = script
    ? openProgramForScript(script.programPath, options, script.header)
    : openLayered(path, { ...options, purpose: checker ? 'layers' : 'print' });
  const { layer: number = script ? topLayer(program) : 1 } = options;
  unqualifyTypes(program);
  const model = modelOf(program);
  const origin = isRelaxed(model) ? `\n// It has the runs that the source has under ${describeModel(model)}.` : '';
  if (!checker) {
    requireLayer(program, number);
    // A program that has lost all its declarations must still parse.
    return `// The concurrent program of layer ${number}.${origin}\n\n${printLayer(program, number).trim() || 'init true;'}\n`;
  }
  requireLayer(program, number, topLayer(program), 'checker programs for layers');
  const layer = new Layer(program, number);
  const heading = `// The checker program of layer ${number}. Each procedure runs alone from any state; each assert is an obligation.`;
  return `${heading}\n\n${printProgram(checkerProgramOf(layer, phrases), { linearity: false })}`;
}
