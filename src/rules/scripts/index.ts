// The kernel of script proofs, as tactics see it: the rules, and ways to look at a state. `seal` is not among them.
export { addInvariant, addVariable, consequence, hideVariables, simulate, type Replacements } from './abstraction.js';
export { close, gateObligations, leavesGatesToClients, type Closed } from './close.js';
export { actionOf, assuming, atEnd, fallsThrough, fused, isAction, labelOf } from './code.js';
export { hoist, insertSkip, splitAction } from './control.js';
export { assertsOf, assumeGates, flowObligations, mapAsserts } from './flow.js';
export { loopPremises, summariseIterations, summariseLoop, type Commuting } from './loops.js';
export { inlineCall, reduceParallel, soleAction } from './procedures.js';
export type { Gate, GateReason, Objection, ScriptReason, SimulationReason, Unfit } from './reasons.js';
export { contract, reduceProcedures, type Summary } from './recursion.js';
export { ownerOf, reduceChoices, reduceSequences, type Group } from './reduction.js';
export {
  calleesOf,
  invariantOf,
  livenessIn,
  moversIn,
  reachable,
  runningIn,
  siteAt,
  siteOf,
  sitesIn,
  toMove,
  type Site,
} from './sites.js';
export { proveBelow, start, unfitForScripts } from './start.js';
export { holds, Refused, type ActionStmt, type Contents, type Failure, type ProofState } from './state.js';
