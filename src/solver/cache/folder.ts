// The cache's folder. Nothing that goes wrong in it is an error.
import { randomBytes } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  unlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { decodePack, encodePack, ENTRY_BYTES, type Entry } from './pack.js';

export interface Bounds {
  readonly bytes: number;
  readonly packs: number;
}

const BOUNDS: Bounds = { bytes: 64 << 20, packs: 1000 };

// The folder may hold the user's files too, and those are never touched.
const OURS = /^[0-9a-f]{16}-[0-9a-f]{16}\.pack(\.[0-9a-f]{16}\.tmp)?$/;
const ABANDONED_AFTER_MS = 600_000;

export function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Node's own recursive `mkdir` never returns on some virtual file systems. */
function makeFolder(path: string): void {
  if (existsSync(path) || dirname(path) === path) return;
  makeFolder(dirname(path));
  attempt(() => mkdirSync(path, { mode: 0o700 }));
}

export class PackFolder {
  constructor(
    private readonly path: string,
    private readonly bounds = BOUNDS,
  ) {}

  names(): string[] {
    return (attempt(() => readdirSync(this.path)) ?? []).filter((name) => OURS.test(name));
  }

  newestFirst(names: readonly string[]): { name: string; size: number; used: number }[] {
    return names
      .flatMap((name) => {
        const stats = attempt(() => statSync(join(this.path, name)));
        return stats ? [{ name, size: stats.size, used: stats.mtimeMs }] : [];
      })
      .sort((a, b) => b.used - a.used);
  }

  read(name: string): Entry[] | undefined {
    return attempt(() => {
      const path = join(this.path, name);
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats?.isFile() && stats.size <= this.bounds.bytes ? decodePack(readFileSync(path)) : undefined;
    });
  }

  /** A reader sees the old pack or the new. There is no `fsync`: the checksum catches what a power cut leaves. */
  write(name: string, entries: readonly Entry[]): void {
    const temporary = join(this.path, `${name}.${randomBytes(8).toString('hex')}.tmp`);
    try {
      makeFolder(this.path);
      writeFileSync(temporary, encodePack(entries.slice(0, this.bounds.bytes / 2 / ENTRY_BYTES)), { flag: 'wx' });
      renameSync(temporary, join(this.path, name));
    } catch {
      attempt(() => unlinkSync(temporary));
    }
    this.evict();
  }

  /** Puts a pack last in line for eviction. */
  touch(name: string): void {
    attempt(() => utimesSync(join(this.path, name), new Date(), new Date()));
  }

  private evict(): void {
    let bytes = 0;
    this.newestFirst(this.names()).forEach(({ name, size, used }, index) => {
      const abandoned = name.endsWith('.tmp') && Date.now() - used > ABANDONED_AFTER_MS;
      if (abandoned || (bytes += size) > this.bounds.bytes || index >= this.bounds.packs)
        attempt(() => unlinkSync(join(this.path, name)));
    });
  }
}
