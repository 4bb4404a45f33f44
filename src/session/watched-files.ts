// Tells when a program or one of its imports has been edited.
import { inputsOf } from '../driver/discover.js';
import { stampOf } from '../editor/stamp.js';
import { readText, UnreadableFile } from '../source/files.js';

export function textOnDisk(path: string): string | undefined {
  try {
    return readText(path, true);
  } catch (error) {
    if (error instanceof UnreadableFile) return undefined;
    throw error;
  }
}

/** Make it before reading the program, so that an edit in between counts. An import that is missing is watched too. */
export class WatchedFiles {
  private readonly files: { readonly path: string; stamp: string; readonly text?: string }[];

  constructor(programPath: string) {
    this.files = inputsOf([programPath]).map((path) => ({ path, stamp: stampOf(path), text: textOnDisk(path) }));
  }

  /** Saving a file as it was is no edit. */
  edited(): string[] {
    return this.files.flatMap((file) => {
      const stamp = stampOf(file.path);
      if (stamp === file.stamp) return [];
      if (textOnDisk(file.path) !== file.text) return [file.path];
      file.stamp = stamp;
      return [];
    });
  }
}
