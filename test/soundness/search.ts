// The explorer's verdict on a case.
import { explore, type ExploreOptions } from '../../src/index.js';
import type { Case } from './cases.js';

/** Some generated programs start two children beside a client or `main`; the others make do with two clients. */
export function search(subject: Case, options: ExploreOptions = {}) {
  const program = subject.explored ?? subject.program;
  const forks = /\b(par|async)\b/.test(program);
  const bounds = forks ? { threads: 4, ops: 1 } : { threads: 2, ops: 2 };
  const sources = { 'case.lam': program };
  return explore('case.lam', { sources, ...bounds, values: 2, maxStates: 2000, deadlocks: false, ...options });
}
