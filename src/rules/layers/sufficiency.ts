// Are there enough yields? And does every loop end that must?
import { controlFlowGraph, type Graph } from '../../core/cfg.js';
import type { Loop, Mover, Procedure } from '../../core/program.js';
import type { Prover } from '../../logic/obligation.js';
import { movesTo, SIDES } from '../movers/types.js';
import { simulate } from './automaton.js';
import type { Fault, StepFault } from './faults.js';
import type { LayerMovers } from './layer-movers.js';
import type { Layer } from './layer.js';

type Found = Fault & StepFault;

const mayNotEnd = (loop: Loop): boolean => loop.measures.length === 0;

/** Rule: the automaton accepts every path, and a loop that can go round after the fragment's non-mover ends. */
function fragmentFaults(procedure: Procedure, graph: Graph, layer: Layer, movers: LayerMovers): Found[] {
  const { refused, repeatingAfter } = simulate(
    graph,
    (edge) => movers.movesOf(edge.stmt),
    layer.conventions.yieldsAtLoopHeads,
  );
  const endless = [...repeatingAfter].filter(([loop]) => !layer.yieldsAtHead(loop) && mayNotEnd(loop));
  return [
    ...refused.map((path): Found => ({ kind: 'missing yield', procedure, span: path.at(-1)!.span, path })),
    ...endless.map(([{ span }, path]): Found => ({ kind: 'endless loop', procedure, span, path })),
  ];
}

/** Rule: each step of a mover procedure has its type, and the loops of a left mover end. */
function moverProcedureFaults(procedure: Procedure, declared: Mover, graph: Graph, movers: LayerMovers): Found[] {
  const edges = graph.edges.flat();
  const wrong = edges
    .flatMap((edge) => movers.movesOf(edge.stmt))
    .flatMap((move): Found[] => {
      const lacking = SIDES.filter((side) => movesTo(declared, side) && !movesTo(move.letter as Mover, side));
      return lacking.length > 0 ? [{ kind: 'wrong mover', procedure, span: move.span, path: [move], lacking }] : [];
    });
  const loops = new Set(movesTo(declared, 'left') ? edges.flatMap((edge) => edge.repeats ?? []) : []);
  return [
    ...wrong,
    ...[...loops].filter(mayNotEnd).map(({ span }): Found => ({ kind: 'endless loop', procedure, span, path: [] })),
  ];
}

/** Mover types are inferred only for the steps that stand on a path at fault. */
export async function sufficiencyFaults(layer: Layer, movers: LayerMovers, prover: Prover): Promise<Fault[]> {
  const faultsOf = async (procedure: Procedure): Promise<Fault[]> => {
    const { mover, body = [] } = procedure;
    const graph = controlFlowGraph(body);
    for (;;) {
      const faults =
        mover && mover !== 'atomic'
          ? moverProcedureFaults(procedure, mover, graph, movers)
          : fragmentFaults(procedure, graph, layer, movers);
      const open = faults
        .flatMap(({ path }) => path.flatMap((move) => move.steps))
        .filter((step) => !movers.isSettled(step));
      if (open.length === 0) return faults;
      await movers.infer(open, prover);
    }
  };
  return (await Promise.all(layer.program.procedures.map(faultsOf))).flat();
}
