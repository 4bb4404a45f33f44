import type { Bounds } from '../explore/instance.js';
import type { ScheduleStep } from '../explore/schedule.js';
import { count } from '../source/words.js';
import type { Finding } from './finding.js';
import type { Model } from './model.js';

/** A run that ends in a violation, as `--save` writes it. */
export interface SavedSchedule {
  readonly version: 1;
  readonly bounds: Bounds & { readonly layer: number };
  /** Whether named constants may be equal. */
  readonly aliased: boolean;
  readonly steps: readonly ScheduleStep[];
}

export interface Exploration {
  readonly path: string;
  /** `none`: the whole instance was searched. */
  readonly verdict: 'none' | 'violation' | 'incomplete' | 'invalid';
  readonly model?: Model;
  readonly bounds?: SavedSchedule['bounds'];
  /** Why it is incomplete. */
  readonly reason?: string;
  readonly diagnostics: readonly Finding[];
  readonly notes: readonly string[];
  /** Some runs start more threads than the bounds allow. */
  readonly needsThreads?: boolean;
  readonly schedule?: SavedSchedule;
  readonly stats: { readonly states: number; readonly transitions: number };
}

export const EXPLORE_STATUS: Readonly<Record<Exploration['verdict'], number>> = {
  none: 0,
  violation: 1,
  invalid: 2,
  incomplete: 3,
};

export function describeBounds({ bounds, stats }: Exploration): string {
  if (!bounds) return '';
  const { threads, ops, values, layer } = bounds;
  const parts = [
    count(threads, 'thread'),
    `${count(ops, 'call')} each`,
    count(values, 'value'),
    ...(layer > 1 ? [`layer ${layer}`] : []),
  ];
  return `${parts.join(', ')}${stats.states > 0 ? `; ${count(stats.states, 'state')}` : ''}`;
}
