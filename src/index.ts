// The public API.
export { check, type CheckOptions, type Progress } from './driver/check.js';
export { ProgramError, UsageError } from './driver/errors.js';
export { explore, type ExploreOptions } from './driver/explore.js';
export { format } from './api/format.js';
export { infer, type Inference, type InferOptions } from './driver/infer.js';
export { merge } from './driver/merge.js';
export { movers, type MoversOptions } from './api/movers.js';
export { Inspector, type Inspection, type ObligationStatus } from './session/inspection.js';
export { ProofSession, type ProgramLine, type ProofView, type SessionOptions } from './session/proof-session.js';
export { show, type ShowOptions } from './api/show.js';
export type { Shard, Share } from './driver/shard.js';
export type { Exploration, SavedSchedule } from './report/exploration.js';
export { formatReport, type Format, type FormatOptions } from './report/formats.js';
export type { Model } from './report/model.js';
export type { ActionMovers, LayerMovers } from './report/movers.js';
export {
  exitStatus,
  type FileReport,
  type Finding,
  type Place,
  type Report,
  type StepReport,
  type Verdict,
} from './report/report.js';
export type { Code } from './source/diagnostic.js';
export type { Hint } from './tactics/advice.js';
