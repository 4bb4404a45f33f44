import type { ProofSession } from '../session/proof-session.js';
import { DRAIN_PATTERNS } from '../front/lam/syntax/script-ast.js';
import { inserted, type Draft } from './editor.js';
import { COMMAND_HELP, TACTIC_HELP } from './help.js';
import { PANES } from './prover-commands.js';

/** The words that can follow the text, which is the current tactic up to the word being typed. */
function candidatesAfter(
  text: string,
  { labels, loops, procedures, variables }: ReturnType<ProofSession['names']>,
): readonly string[] {
  const words = [...Object.keys(TACTIC_HELP), ...Object.keys(COMMAND_HELP)];
  const rules: [RegExp, readonly string[]][] = [
    [/^(help )?$/, words],
    [/^show $/, Object.keys(PANES)],
    [/^recover $/, ['discard']],
    [/^(hoist|reduce loop|annot inv) (\S+\.)?$/, loops],
    [/^reduce $/, ['loop', 'proc', ...procedures]],
    [/^annot $/, ['pre', 'post', 'mover', 'decreases', 'inv']],
    [/^annot mover \S+, ?$/, ['left', 'right', 'both', 'atomic']],
    [/^(inline|check|reduce proc|annot \w+) (\S+, )*$/, procedures],
    [/^abstract $/, ['read', 'write', ...labels]],
    [/(^why|^split|\bat|\bbefore) (\S+, )*(\S+\.)?$/, labels],
    [/^(reduce loop|abstract) (?!read |write )\S+ $/, ['to']],
    [/^split \S+ $/, ['on']],
    [/^abstract (read|write) (\S+, )*[^\s,]+ $/, ['at']],
    [/^drain $/, DRAIN_PATTERNS],
    [/^drain \w+ (\S+, )*(\S+\.)?$/, labels],
    [/^drain \w+ (\S+, )*[^\s,]+ $/, ['given']],
    [/^rwlock $/, ['readers']],
  ];
  const joining = { mutex: ['protects'], rwlock: ['writer', 'protects'], assert: ['at'] }[text.split(' ')[0]] ?? [];
  return (
    rules.find(([pattern]) => pattern.test(text))?.[1] ?? [
      ...variables,
      ...joining,
      'self',
      'nobody',
      'forall',
      'havoc',
      'assume',
      'assert',
    ]
  );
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
