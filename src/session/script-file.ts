// The file of a script. Writing it never costs the user a text that the prover has not seen.
import { copyFileSync, existsSync } from 'node:fs';
import { extname } from 'node:path';
import { UsageError } from '../driver/errors.js';
import { extensionOf } from '../driver/open.js';
import { canonicalPath } from '../source/files.js';
import { requireReplaceable, whyUnwritable, writeSource } from '../source/write.js';
import { textOnDisk } from './watched-files.js';

export class ScriptFile {
  /** `text` is what the file held when it was last read or written. */
  constructor(
    public path?: string,
    private text?: string,
  ) {}

  /** Writes atomically. Another file, or this one if it has been edited meanwhile, is first copied to a backup. */
  write(wanted: string, textFor: (path: string) => string): { path: string; backup?: string } {
    const path = extname(wanted) === '' ? `${wanted}.proof` : wanted;
    if (extensionOf(path) !== '.proof')
      throw new UsageError(`a script's name ends in .proof, so ${path} is left alone`);
    const known = this.path && canonicalPath(path) === canonicalPath(this.path) && textOnDisk(path) === this.text;
    let backup = existsSync(path) && !known ? `${path}.bak` : undefined;
    for (let suffix = 2; backup && existsSync(backup); suffix++) backup = `${path}.bak${suffix}`;
    try {
      requireReplaceable(path);
      if (backup) copyFileSync(path, backup);
      writeSource(path, textFor(path));
    } catch (error) {
      throw new UsageError(`cannot write ${path}: ${whyUnwritable(error)}`);
    }
    [this.path, this.text] = [path, textOnDisk(path)];
    return { path, backup };
  }
}
