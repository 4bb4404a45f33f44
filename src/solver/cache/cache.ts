// Remembers answers between runs.
import { statSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import type { SourceFile } from '../../source/source.js';
import type { SessionOptions } from '../session.js';
import { digest } from './digest.js';
import { attempt, PackFolder } from './folder.js';
import { BUILD, identityOf } from './identity.js';
import { Shelf } from './shelf.js';

export interface CacheOptions {
  /** Whether answers are kept on disk and reused. Default: only if `cacheDir` is given. */
  readonly cache?: boolean;
  /** Default: `LAMINAR_CACHE_DIR`, or else `laminar` in the user's cache folder. */
  readonly cacheDir?: string;
}

function defaultFolder(): string {
  const { LAMINAR_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (LAMINAR_CACHE_DIR) return LAMINAR_CACHE_DIR;
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, 'laminar');
  if (process.platform === 'win32' && LOCALAPPDATA) return join(LOCALAPPDATA, 'laminar');
  // With an empty HOME, a checked-out project could supply the cache.
  if (!isAbsolute(homedir())) throw new Error('there is no home folder');
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache', 'laminar');
}

/** What is kept of a file that was verified. */
export interface Proved {
  readonly obligations: number;
  readonly linearizable: boolean;
}

export class Cache {
  private current?: Shelf;

  private constructor(
    private readonly folder: PackFolder,
    private readonly identity: string,
  ) {}

  /** Nothing, if the cache is off or cannot work. */
  static open({ cache, cacheDir }: CacheOptions, options: SessionOptions): Cache | undefined {
    if (!(cache ?? cacheDir !== undefined)) return undefined;
    const path = attempt(() => resolve(cacheDir || defaultFolder()));
    const identity = identityOf(options);
    return path && identity ? new Cache(new PackFolder(path), identity) : undefined;
  }

  /** Whether checking these files and folders may need no solver. */
  mayCover(paths: readonly string[]): boolean {
    const names = this.folder.names();
    return paths.every((path) => {
      const prefix = attempt(() => statSync(path).isDirectory()) ? '' : this.prefixOf(path);
      return names.some((name) => name.startsWith(prefix));
    });
  }

  /** The answers for a file whose axioms have this fingerprint. */
  shelf(path: string, axioms: string): Shelf {
    this.save();
    return (this.current = new Shelf(this.folder, this.prefixOf(path), digest(this.identity + axioms, 'hex')));
  }

  /** The last proof of the file, if that had exactly these sources. It spares even the making of obligations. */
  recall(path: string, sources: readonly SourceFile[]): Proved | undefined {
    const { name, key } = this.placeOfProof(path, sources);
    const [head, count] = this.folder.read(name) ?? [];
    if (!BUILD || head?.[0] !== key || !count) return undefined;
    this.folder.touch(name);
    return { linearizable: head[1], obligations: Number(count[0]) };
  }

  remember(path: string, sources: readonly SourceFile[], { linearizable, obligations }: Proved): void {
    const { name, key } = this.placeOfProof(path, sources);
    if (BUILD)
      this.folder.write(name, [
        [key, linearizable],
        [String(obligations).padStart(key.length), true],
      ]);
  }

  private placeOfProof(path: string, sources: readonly SourceFile[]): { name: string; key: string } {
    const texts = JSON.stringify(sources.map((file) => [file.path, file.text]));
    return { name: `${this.prefixOf(path)}-${'0'.repeat(16)}.pack`, key: digest(this.identity + texts, 'binary') };
  }

  save(): void {
    this.current?.save();
  }

  private prefixOf(path: string): string {
    return digest(this.identity + resolve(path), 'hex').slice(0, 16);
  }
}
