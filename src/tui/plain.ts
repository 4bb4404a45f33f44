// Without a terminal: commands come line by line, and answers are plain text.
import { createInterface } from 'node:readline';
import { inert, printable } from '../report/style.js';
import { ProofSession } from '../session/proof-session.js';
import { isUnfinished } from '../session/script-text.js';
import type { SolverOptions } from '../solver/pool.js';
import { goalRows, programRows } from './panes.js';
import { ProverCommands, type Reply } from './prover-commands.js';
import { plain, row, type Row } from './text.js';

function print(rows: readonly Row[]): void {
  process.stdout.write(inert(rows.map((pieces) => `${printable(plain(pieces)).trimEnd()}\n`).join('')));
}

/** Each command, once all its lines have come. It is echoed, so that the output reads as a dialogue. */
async function* commands(): AsyncGenerator<string> {
  let text = '';
  const echoed = (command: string): string => {
    print([[], ...command.split('\n').map((line, index) => row(`${index === 0 ? '>' : '.'} ${line}`))]);
    return command;
  };
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
    text += `${line}\n`;
    if (isUnfinished(text) || /^(\s|\/\/.*)*$/.test(text)) continue;
    yield echoed(text.trim());
    text = '';
  }
  if (!/^(\s|\/\/.*)*$/.test(text)) yield echoed(text.trim());
}

export async function proveInPlain(path: string, options: SolverOptions): Promise<void> {
  const session = await ProofSession.open(path, { ...options, recoverable: true });
  const prover = new ProverCommands(session);
  const goals = (): Row[] => (session.view().verified ? [] : [row('Left to prove:'), ...goalRows(session.view())]);
  const say = ({ title, rows, kind }: Reply): void => print(kind === 'step' ? [row(title), ...rows, ...goals()] : rows);
  const opening = await prover.open();
  await session.inferMovers();
  print([...programRows(session.view()), [], ...(opening.kind === 'step' ? [] : goals())]);
  say(opening);
  for await (const command of commands()) {
    if (prover.outdated && !/^reload\b/.test(command)) say(await prover.execute('reload'));
    const reply = await prover.execute(command);
    say(reply);
    if (reply.kind === 'quit') return session.close(true);
  }
  const { own } = session.recoveryFiles();
  if (own)
    print([[], row(`The input ended with unsaved steps. They are kept in ${own}; \`recover\` brings them back.`)]);
  session.close();
}
