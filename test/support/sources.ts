import { readdirSync } from 'node:fs';
import { join } from 'node:path';

/** The programs and scripts under these folders. Kept apart from check.ts, which loads the whole prover. */
export function sourcesIn(...folders: string[]): string[] {
  return folders.flatMap((folder) =>
    (readdirSync(folder, { recursive: true }) as string[])
      .filter((name) => /\.(lam|proof)$/.test(name))
      .sort()
      .map((name) => join(folder, name)),
  );
}
