// Counts what became of the cases, and keeps those on which two judges disagree.
import type { Case } from './cases.js';
import type { Trial } from './trial.js';

export class Tally {
  readonly counts: Record<string, number> = {};
  readonly disagreements: string[] = [];

  constructor(
    private readonly title: string,
    outcomes: readonly string[],
  ) {
    for (const outcome of outcomes) this.counts[outcome] = 0;
  }

  count(outcome: string) {
    this.counts[outcome] = (this.counts[outcome] ?? 0) + 1;
  }

  record({ outcomes, subject, disagreement }: Trial) {
    for (const outcome of outcomes) this.count(outcome);
    if (disagreement) this.disagree(subject, disagreement);
  }

  disagree({ name, shape, program, script, explored }: Case, what: string) {
    this.disagreements.push(
      [`${name} (${shape}): ${what}`, program, script, explored && `The explorer runs:\n${explored}`]
        .filter(Boolean)
        .join('\n\n'),
    );
  }

  /** A crash is a disagreement too. */
  async attempt(subject: Case, work: () => Promise<void>) {
    this.count('cases');
    try {
      await work();
    } catch (error) {
      this.disagree(subject, `crashed: ${(error as Error).stack}`);
    }
  }

  toString() {
    const counts = [...Object.entries(this.counts), ['disagreements', this.disagreements.length]];
    return `${this.title}: ${counts.map(([outcome, count]) => `${count} ${outcome}`).join(', ')}`;
  }
}
