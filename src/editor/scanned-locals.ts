// The locals in scope at the end of some tokens. The statement that is being typed seldom parses, so this reads no tree.
import type { IToken } from 'chevrotain';
import { Word } from '../front/lam/syntax/lexer.js';

export interface Local {
  readonly name: string;
  readonly type?: string;
}

interface Frame {
  readonly opener: string;
  readonly locals: Local[];
  /** Variables of binders, which end with the statement. */
  bound: Local[];
  readonly body?: boolean;
}

const HEADS = ['proc', 'action', 'function', 'permissions'];
const OTHER_DECLARATIONS = [
  'var',
  'const',
  'type',
  'datatype',
  'record',
  'axiom',
  'init',
  'invariant',
  'rely',
  'import',
  'memory',
];

/** The names of `a@1, b@[1,2]` before a colon. */
function namesBefore(tokens: readonly IToken[], colon: number): string[] {
  const names: string[] = [];
  for (let at = colon - 1; at > 0; at -= 2) {
    if (tokens[at - 1].image === '@') at -= 2;
    else if (tokens[at].image === ']') at -= 6;
    if (tokens[at]?.tokenType !== Word || [':', ';', '{', '}'].includes(tokens[at - 1]?.image)) break;
    names.push(tokens[at].image);
    if (tokens[at - 1]?.image !== ',') break;
  }
  return names;
}

function typeAfter(tokens: readonly IToken[], colon: number): string {
  let [text, depth] = ['', 0];
  for (let at = colon + 1; at < tokens.length; at++) {
    const { image } = tokens[at];
    if (image === ';' || (depth === 0 && text !== '' && image !== '<')) break;
    depth += image === '<' ? 1 : image.startsWith('>') ? -1 : 0;
    text += image === ',' ? ', ' : image.replace('=', '');
  }
  return text;
}

/** `inCode` is false between declarations and in their heads. */
export function scanLocals(tokens: readonly IToken[]): { locals: Local[]; inCode: boolean } {
  const fresh = (): Frame[] => [{ opener: '', locals: [], bound: [] }];
  let frames = fresh();
  let declaring: 'parameter' | 'local' | 'bound' | undefined;
  tokens.forEach(({ image }, index) => {
    const [previous, next, frame] = [tokens[index - 1], tokens[index + 1], frames.at(-1)!];
    const named = next?.tokenType === Word;
    if (HEADS.includes(image) && named) [frames, declaring] = [fresh(), 'parameter'];
    else if (frames.length === 1 && OTHER_DECLARATIONS.includes(image) && [';', '}'].includes(previous?.image))
      [frames, declaring] = [fresh(), undefined];
    else if (image === 'var' && frames.length > 1) declaring = 'local';
    else if (['forall', 'exists', 'set', 'map'].includes(image) && named) declaring = 'bound';
    else if (image === 'let' && named) frame.bound.push({ name: next.image });
    else if (image === ';') [frame.bound, declaring] = [[], undefined];
    else if (image === ':' && declaring) {
      const list = declaring === 'parameter' ? frames[0].locals : declaring === 'local' ? frame.locals : frame.bound;
      for (const name of namesBefore(tokens, index)) list.push({ name, type: typeAfter(tokens, index) });
    } else if (['(', '[', '{'].includes(image)) {
      const afterHead = previous?.tokenType === Word || [')', ';', '>'].includes(previous?.image);
      frames.push({ opener: image, locals: [], bound: [], body: image === '{' && frames.length === 1 && afterHead });
    } else if ([')', ']', '}'].includes(image)) {
      // A brace also closes the brackets that were left open inside it.
      const opened = frames.findLastIndex(({ opener }) => opener === '([{'[')]}'.indexOf(image)]);
      if (opened > 0) frames = frames[opened].body ? fresh() : frames.slice(0, opened);
    }
  });
  return {
    locals: frames.flatMap(({ locals, bound }) => [...locals, ...bound]).reverse(),
    inCode: frames.some(({ body }) => body),
  };
}
