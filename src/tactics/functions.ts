// `function` names a formula for the later steps. The rules see only its body.
import type { Func } from '../core/program.js';
import { bindAll, check } from '../front/lam/elaborate/expressions.js';
import { Namespace, refuse } from '../front/lam/elaborate/scope.js';
import type { TacticOf } from '../front/lam/syntax/script-ast.js';
import { placeFor } from './lookup.js';
import type { Proof } from './proof.js';

export function nameFormula(proof: Proof, { name, inputs: bindings, result, body }: TacticOf<'function'>): Proof {
  const place = placeFor(proof);
  if (place.values.find(name.text))
    refuse('name', name.span, `\`${name.text}\` is declared already`, 'pick another name');
  const [inputs, inner] = bindAll(bindings, place);
  const type = place.declarations.type(result);
  const func: Func = { name: name.text, inputs, result: type, body: check(body, type, inner), span: name.span };
  const values = new Namespace(proof.declarations.values);
  values.declare(name, { kind: 'function', func });
  return { ...proof, declarations: { ...place.declarations, values } };
}
