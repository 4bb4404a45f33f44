// Unsaved steps are kept in a file of their own, so that a prover that is killed loses none.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { canonicalPath } from '../source/files.js';
import { writeAtomically } from '../source/write.js';

function folders(): string[] {
  return [
    join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'laminar'),
    join(tmpdir(), `laminar-${process.getuid?.() ?? 'state'}`),
  ];
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

export class Recovery {
  private readonly prefix: string;
  private readonly name: string;
  /** Where the unsaved steps are now. */
  path?: string;

  constructor(programPath: string) {
    this.prefix = createHash('sha256').update(canonicalPath(programPath)).digest('hex').slice(0, 16);
    this.name = `${this.prefix}-${Date.now()}-${process.pid}.proof`;
  }

  /** What provers of the same program left behind, newest first. */
  abandoned(): string[] {
    const inFolder = (folder: string): string[] => {
      try {
        const names = readdirSync(folder).filter(
          (name) => name.startsWith(this.prefix) && !isRunning(parseInt(name.split('-')[2])),
        );
        return names
          .sort()
          .reverse()
          .map((name) => join(folder, name));
      } catch {
        return [];
      }
    };
    return folders().flatMap(inFolder);
  }

  /** Failing to keep a copy must not stop the proof. */
  keep(textFor: (path: string) => string): void {
    for (const folder of folders()) {
      try {
        mkdirSync(folder, { recursive: true, mode: 0o700 });
        const path = join(canonicalPath(folder), this.name);
        writeAtomically(path, textFor(path));
        this.path = path;
        return;
      } catch {
        continue;
      }
    }
  }

  forget(path = this.path): void {
    if (path) rmSync(path, { force: true });
    if (path === this.path) this.path = undefined;
  }
}
