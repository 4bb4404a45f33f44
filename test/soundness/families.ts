// The families of obligations, so that a test can switch one off and see whether anything notices.
import { wordingOf, type Reason } from '../../src/explain/obligations.js';
import type { Obligation } from '../../src/logic/obligation.js';
import { FIRST_RELYING } from './cases.js';

export function described(obligation: Obligation) {
  const { code, claim } = wordingOf(obligation as Obligation<Reason>);
  return { code, claim, condition: (obligation.reason as { condition?: string; kind: string }).condition };
}

export interface Family {
  readonly scripts: boolean;
  /** The obligations that count as proved. */
  readonly waives?: (obligation: ReturnType<typeof described>) => boolean;
  /** The code of the faults, found without the solver, that are overlooked. */
  readonly overlooks?: string;
  /** The index of the first case that can need it. Default: 0. */
  readonly from?: number;
}

const condition = (name: string): Family => ({ scripts: false, waives: (o) => o.condition === name });
const code = (name: string): Family => ({ scripts: false, waives: (o) => o.code === name });
const claim = (pattern: RegExp): Family => ({ scripts: true, waives: (o) => pattern.test(o.claim) });
const rely = (pattern: RegExp): Family => ({ ...claim(pattern), scripts: false, from: FIRST_RELYING });

export const FAMILIES: Record<string, Family> = {
  commutativity: condition('commutativity'),
  'forward preservation': condition('forward preservation'),
  'backward preservation': condition('backward preservation'),
  'non-blocking of left movers': condition('non-blocking'),
  'non-blocking of ghost code': { scripts: false, waives: (o) => o.code === 'blocking' && !o.condition },
  'yield sufficiency': { scripts: false, overlooks: 'yield' },
  'termination: a measure is given': { scripts: false, overlooks: 'termination' },
  'termination: the measure falls': code('termination'),
  gates: code('gate'),
  invariants: code('invariant'),
  interference: code('interference'),
  refinement: code('refinement'),
  linear: code('linear'),
  'helping: the call is pending': { ...claim(/ has a pending call$/), scripts: false },
  'helping: the action can run': { ...claim(/ can run where it is linearized$/), scripts: false },
  'rely: reflexive': rely(/ is reflexive$/),
  'rely: transitive': rely(/ is transitive$/),
  'rely: respected': rely(/ respects the rely /),
  'script: invariant holds initially': claim(/ holds initially$/),
  'script: invariant is preserved': claim(/ preserves `/),
  'script: simulation of outcomes': claim(/^every outcome of /),
  'script: simulation of failures': claim(/ fails only where /),
  'script: gates': claim(/` holds at /),
  'script: commutativity': { ...condition('commutativity'), scripts: true },
  'script: forward preservation': { ...condition('forward preservation'), scripts: true },
  'script: backward preservation': { ...condition('backward preservation'), scripts: true },
  'script: non-blocking of left movers': { ...condition('non-blocking'), scripts: true },
};
