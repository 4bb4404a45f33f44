// Polls, because change events differ by platform, lose a file that is saved by renaming, and miss mounted folders.
import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { filesUnder, inputsOf } from '../driver/discover.js';
import { inert, printable } from '../report/style.js';

const POLL_MS = 150;
// Looking at a large tree takes at most about this part of the time.
const POLL_LOAD = 0.05;
// A save can be several steps, between which the file is missing or empty.
const SETTLE_MS = 50;
const BROKEN_PIPE = 141;

type Stamps = ReadonlyMap<string, string>;

function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return 'missing';
  }
}

const stampsOf = (files: readonly string[]): Stamps => new Map(files.map((file) => [file, stampOf(file)]));

/** Waits for a file to appear, change or go, and returns its path. */
async function nextChange(paths: readonly string[], before: Stamps, signal: AbortSignal): Promise<string> {
  for (let pause = POLL_MS; ;) {
    await sleep(pause, undefined, { signal });
    const started = performance.now();
    const changed = [...new Set([...before.keys(), ...filesUnder(paths)])].find(
      (file) => before.get(file) !== stampOf(file),
    );
    if (changed !== undefined) return changed;
    pause = Math.max(POLL_MS, (performance.now() - started) / POLL_LOAD);
  }
}

const say = (text: string): boolean => process.stderr.write(`${inert(text)}\n`);

/** Runs `check` now and after each change, which aborts a run that is under way. It returns only when nobody reads the output. */
export async function watch(
  paths: readonly string[],
  check: (signal: AbortSignal) => Promise<unknown>,
): Promise<number> {
  const unread = new Promise<undefined>((resolve) => process.stdout.once('error', () => resolve(undefined)));
  for (let inputs = filesUnder(paths); ;) {
    // Stamps come before the reading, so that an import that is added meanwhile counts as a change.
    const early = stampsOf([...inputs, ...filesUnder(paths)]);
    inputs = inputsOf(paths);
    const stamps = new Map(inputs.map((file) => [file, early.get(file) ?? stampOf(file)]));
    const stale = new AbortController();
    const running = check(stale.signal).then(
      () => say('Watching for changes. Ctrl-C stops.'),
      (error: unknown) => {
        if (!stale.signal.aborted) throw error;
      },
    );
    const change = nextChange(paths, stamps, stale.signal);
    const changed = await Promise.race([change, running.then(() => change), unread]).finally(() => stale.abort());
    await running;
    if (changed === undefined) return BROKEN_PIPE;
    say(`\n[${new Date().toTimeString().slice(0, 8)}] ${printable(changed)} changed`);
    await sleep(SETTLE_MS);
  }
}
