// `{:witness "g A B n"}`: the value of g between B and A, for showing that A commutes with B.
import { refuse } from '../lam/elaborate/scope.js';
import type { Action, Expr, Func, Variable, Witness } from '../../core/program.js';
import type { Attribute } from './boogie/ast.js';
import type { Table } from './boogie/types.js';
import type { Callee } from './callables.js';
import { textOf } from './attributes.js';

export function addWitness(func: Func, mark: Attribute, values: Table<Expr>, callees: Table<Callee>): void {
  const { span } = mark;
  const words = textOf(mark).trim().split(/\s+/);
  if (words.length < 4) refuse('type', span, 'a witness names a global, two actions and a layer');
  const globalNamed = (text: string): Variable => {
    const value = values.find({ text, span });
    return value.kind === 'variable' ? value.variable : refuse('type', span, `\`${text}\` is not a global`);
  };
  const [first, second] = words.slice(1, 3).map((text) => callees.find({ text, span }));
  if (first.kind !== 'action' || second.kind !== 'action') return;
  const parameter = ({ name, inputs, outputs }: Action, text: string): Variable =>
    [...inputs, ...outputs].find((formal) => formal.name === text) ??
    refuse('name', span, `\`${name}\` has no parameter \`${text}\``);
  const args = func.inputs.map(({ name, type }): Witness['args'][number] => {
    const [, role, text] = /^(?:(first|second)_)?(.*)$/.exec(name)!;
    const arg: Witness['args'][number] = role
      ? { of: role as 'first' | 'second', variable: parameter((role === 'first' ? first : second).value, text) }
      : { of: name.endsWith("'") ? 'after' : 'before', variable: globalNamed(name.replace(/'$/, '')) };
    return arg.variable.type === type
      ? arg
      : refuse('type', span, `\`${name}\` does not have the type of \`${arg.variable.name}\``);
  });
  const global = globalNamed(words[0]);
  if (global.type !== func.result)
    refuse('type', span, `\`${func.name}\` does not return a value for \`${global.name}\``);
  first.value.witnesses = [...(first.value.witnesses ?? []), { second: second.value, global, func, args }];
}
