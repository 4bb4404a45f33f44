// The yield sufficiency automaton, and its simulation of a control-flow graph.
import type { Edge, Graph } from '../../core/cfg.js';
import type { Call, Loop, Mover } from '../../core/program.js';
import type { Step } from '../../logic/action.js';
import type { Span } from '../../source/source.js';
import type { Side } from '../movers/types.js';

/**
 * Whether the fragment has made its one step that does not move right. In `read` it has, but has written nothing from
 * that step on: a thread that blocks there has shown the others only its right movers.
 */
type Phase = 'before' | 'read' | 'after';

/** One letter that an edge feeds to the automaton. */
export interface Move {
  readonly letter: Mover | 'yield';
  readonly span: Span;
  readonly title?: string;
  /** The actions whose mover types make up the letter. */
  readonly steps: readonly Step[];
  /** No phase accepts it: the arms of a `par` have no common type, or one beside a procedure does not move to its side. */
  readonly impossible?: 'mixed arms' | { readonly arm: Call; readonly side: Side };
  /** It writes no global; or it touches none, and can only block. Set only where a fragment `blocksAfterReads`. */
  readonly harmless?: 'reads' | 'blocks';
}

function next(phase: Phase, { letter, impossible, harmless }: Move): Phase | undefined {
  if (impossible) return undefined;
  if (letter === 'yield') return 'before';
  if (phase === 'before') return letter === 'right' || letter === 'both' ? 'before' : harmless ? 'read' : 'after';
  if (phase === 'read' && harmless === 'blocks') return 'read';
  if (letter === 'right' || letter === 'atomic') return undefined;
  return phase === 'read' && harmless ? 'read' : 'after';
}

/** The moves since the last yield, latest first. */
interface Trail {
  readonly move: Move;
  readonly earlier?: Trail;
}

function unroll(trail: Trail | undefined): Move[] {
  const moves: Move[] = [];
  for (let rest = trail; rest; rest = rest.earlier) moves.push(rest.move);
  return moves.reverse();
}

export interface Simulation {
  /** For each move that the automaton refuses, a shortest path from a yield that ends in it. */
  readonly refused: readonly (readonly Move[])[];
  /** The loops that can repeat, or pass a head that is no yield, after that step, each with a path that gets there. */
  readonly repeatingAfter: ReadonlyMap<Loop, readonly Move[]>;
}

/**
 * Builds the least relation between nodes and phases that contains (entry, before) and is closed under the edges. The
 * automaton is deterministic, so a simulation exists exactly if no pair of this relation meets a move that it refuses.
 */
export function simulate(graph: Graph, movesOf: (edge: Edge) => readonly Move[], yieldsAtLoopHeads = true): Simulation {
  const related = { before: new Set([graph.entry]), read: new Set<number>(), after: new Set<number>() };
  const pending: { node: number; phase: Phase; trail?: Trail }[] = [{ node: graph.entry, phase: 'before' }];
  const refused = new Map<Edge, Move[]>();
  const repeatingAfter = new Map<Loop, Move[]>();
  for (const pair of pending) {
    for (const edge of graph.edges[pair.node]) {
      let { phase, trail } = pair;
      for (const move of movesOf(edge)) {
        const following = next(phase, move);
        if (!following && !refused.has(edge))
          refused.set(edge, move.impossible ? [move] : unroll({ move, earlier: trail }));
        // Going on as if the missing yield were there finds the other faults in the same run.
        trail = move.letter === 'yield' ? undefined : { move, earlier: following && trail };
        phase = following ?? next('before', move) ?? 'before';
      }
      const loop = edge.stmt?.kind === 'while' && !yieldsAtLoopHeads ? edge.stmt : edge.repeats;
      if (loop && phase !== 'before' && !repeatingAfter.has(loop)) repeatingAfter.set(loop, unroll(trail));
      if (related[phase].has(edge.to)) continue;
      related[phase].add(edge.to);
      pending.push({ node: edge.to, phase, trail });
    }
  }
  return { refused: [...refused.values()], repeatingAfter };
}
