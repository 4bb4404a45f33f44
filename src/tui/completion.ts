import type { ProofSession } from '../session/proof-session.js';
import { expectedAfter } from '../tactics/completion.js';
import { inserted, type Draft } from './editor.js';
import { COMMAND_HELP, TACTIC_HELP } from './help.js';
import { PANES } from './prover-commands.js';

/** The words that can follow the text, which is the current tactic up to the word being typed. */
function candidatesAfter(text: string, known: ReturnType<ProofSession['names']>): readonly string[] {
  const tokens = text.match(/[,.]|[^\s,.]+/g) ?? [];
  const [command] = tokens;
  if (tokens.length === 0 || text === 'help ') return [...Object.keys(TACTIC_HELP), ...Object.keys(COMMAND_HELP)];
  if (text === 'show ') return Object.keys(PANES);
  if (text === 'recover ') return ['discard'];
  if (command === 'why') return known.labels;
  const { keywords, names } = expectedAfter(tokens);
  if (names !== 'formula') return [...keywords, ...(names ? known[names] : [])];
  return [...known.variables, ...keywords, 'self', 'nobody', 'forall', 'havoc', 'assume', 'assert'];
}

/** Extends the word before the cursor as far as all candidates agree, and lists them if there are several. */
export function completed(draft: Draft, session: ProofSession): { draft: Draft; choices: readonly string[] } {
  const before = draft.text.slice(0, draft.cursor);
  const [stem] = /[\p{L}\p{N}_']*$/u.exec(before)!;
  const start = draft.cursor - stem.length;
  const context = before
    .slice(0, start)
    .replace(/^[^{]*;/, '')
    .replace(/\s+/g, ' ')
    .trimStart();
  const alike = [...new Set(candidatesAfter(context, session.names()))].filter((word) =>
    word.toLowerCase().startsWith(stem.toLowerCase()),
  );
  const exact = alike.filter((word) => word.startsWith(stem));
  const choices = exact.length > 0 ? exact : alike;
  if (choices.length === 1) return { draft: inserted(draft, `${choices[0]} `, start), choices: [] };
  let common = choices[0] ?? '';
  while (!choices.every((word) => word.startsWith(common))) common = common.slice(0, -1);
  return { draft: common.length >= stem.length ? inserted(draft, common, start) : draft, choices };
}
