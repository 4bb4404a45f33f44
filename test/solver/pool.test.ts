// A pool on a machine that has room for only so many solvers.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SolverUnavailable } from '../../src/solver/backend.js';
import { SolverPool } from '../../src/solver/pool.js';

const machine = vi.hoisted(() => ({ room: 0, refused: 0 }));

vi.mock('../../src/solver/session.js', () => ({
  Session: class {
    private readonly fits = machine.room > 0;
    readonly ready = this.fits ? Promise.resolve() : Promise.reject(new SolverUnavailable('no room'));

    constructor() {
      if (this.fits) machine.room--;
      else machine.refused++;
    }

    ask({ script }: { script: string }) {
      return sleep(1, { result: script });
    }

    kill() {
      if (this.fits) setTimeout(() => machine.room++, 20);
    }
  },
}));

async function answers(room: number, scripts: string[]) {
  Object.assign(machine, { room, refused: 0 });
  const pool = new SolverPool({ solver: 'z3', jobs: 4 });
  onTestFinished(() => (pool.close(), sleep(30)));
  const query = { scope: pool, strategy: 'matching', isolated: false, budget: 1 } as const;
  return (await Promise.all(scripts.map((script) => pool.ask({ ...query, script }, '')))).map(({ result }) => result);
}

test('goes on with those that started, and tries no more', async () => {
  const scripts = Array<string>(20).fill('unsat');
  expect(await answers(1, scripts)).toEqual(scripts);
  expect(machine.refused).toBe(3);
});

test('waits for the room of one that broke down', async () => {
  expect(await answers(1, ['broken', 'unsat'])).toEqual(['broken', 'unsat']);
});

test('fails if none starts', async () => {
  await expect(answers(0, ['unsat', 'unsat'])).rejects.toThrow('no room');
});
