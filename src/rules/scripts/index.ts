// The kernel of script proofs, as tactics see it: the rules, and ways to look at a state. `seal` is not among them.
export { addInvariant, addVariable, consequence, hideVariables, simulate, type Replacements } from './abstraction.js';
export { close, gateObligations, leavesGatesToClients, type Closed } from './close.js';
export { actionOf, assuming, atEnd, fallsThrough, fused, isAction, labelOf } from './code.js';
export { hoist, insertSkip, splitAction } from './control.js';
export { assertsOf, assumeGates, flowObligations, mapAsserts, type Gate } from './flow.js';
export { contract, inlineCall, reduceParallel, reduceProcedures, soleAction, type Summary } from './procedures.js';
export { ownerOf, reduceChoices, reduceLoop, reduceSequences, type Group } from './reduction.js';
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
export { start, unfitForScripts } from './start.js';
export { holds, Refused, type ActionStmt, type Contents, type Failure, type ProofState } from './state.js';
