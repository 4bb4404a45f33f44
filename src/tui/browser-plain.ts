// The layered browser without a terminal: one command a line, and answers in plain text.
import { createInterface } from 'node:readline';
import { inert, printable } from '../report/style.js';
import { Workbench } from '../session/workbench.js';
import type { SolverOptions } from '../solver/pool.js';
import { BROWSER_HELP, BrowserCommands } from './browser-commands.js';
import { plain, row, type Row } from './text.js';

function print(rows: readonly Row[]): void {
  process.stdout.write(inert(rows.map((pieces) => `${printable(plain(pieces)).trimEnd()}\n`).join('')));
}

export async function browseInPlain(path: string, options: SolverOptions, notice?: string): Promise<void> {
  const bench = new Workbench(path, options);
  try {
    await bench.check();
    const commands = new BrowserCommands(bench, options, async (work) => {
      // On a dumb terminal, the editor reads the same keyboard.
      if (process.stdin.isTTY) process.stdin.pause();
      await work().finally(() => process.stdin.isTTY && process.stdin.resume());
    });
    print([...commands.list(false), ...(notice ? [row(notice)] : []), row(BROWSER_HELP)]);
    for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
      if (/^\s*(\/\/.*)?$/.test(line)) continue;
      // The echo makes the output read as a dialogue.
      print([[], row(`> ${line.trim()}`)]);
      const reply = await commands.execute(line);
      if (!reply) break;
      print(reply);
    }
  } finally {
    bench.close();
  }
}
