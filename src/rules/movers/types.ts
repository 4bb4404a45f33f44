import type { Mover } from '../../core/program.js';

export type Side = 'right' | 'left';
export const SIDES: readonly Side[] = ['right', 'left'];

export function moverOf(right: boolean, left: boolean): Mover {
  return right ? (left ? 'both' : 'right') : left ? 'left' : 'atomic';
}

export function movesTo(mover: Mover, side: Side): boolean {
  return mover === side || mover === 'both';
}

/** Arms that run in any order are one step if all move right, or all move left, or all but one move both ways. */
export function moverOfArms(arms: readonly Mover[]): Mover | undefined {
  const [first = 'both', ...others] = arms.filter((mover) => mover !== 'both');
  return others.every((other) => other === first && first !== 'atomic') ? first : undefined;
}
