import { Box } from 'ink';
import { useSyncExternalStore, type ReactElement } from 'react';
import type { BrowserController } from './browser-controller.js';
import { heading, isTooSmall, Line, Lines, pane, TooSmall, type Size } from './components.js';
import { nodeRow, verdictRow } from './outline.js';
import { clipped, plain, row, type Row } from './text.js';

const TREE_KEYS = 'arrows, Enter  n next failure  p program  c checker  m movers  x explore  q quit';
const COVER_KEYS = 'Up/Down scroll  Left/Right layer  p program  c checker  m movers  Esc back';

function titleRow({ path, inspection, stale, busy }: BrowserController, width: number): Row {
  const status =
    busy || !inspection ? row(stale ?? 'checking', 'warn') : stale ? row(stale, 'warn') : verdictRow(inspection);
  const room = Math.max(width - plain(status).length - 10, 1);
  return [
    { text: 'Laminar ', tone: 'label' },
    ...row((path.length > room ? `…${path.slice(1 - room)}` : path).padEnd(room + 2)),
    ...status,
  ];
}

export function BrowserScreen({ controller, size }: { controller: BrowserController; size: Size }): ReactElement {
  useSyncExternalStore(controller.subscribe, controller.snapshot);
  if (isTooSmall(size)) return <TooSmall size={size} />;
  const { cover, nodes, selected, progress, rows, scroll } = controller;
  const { columns } = size;
  const height = size.rows - 3;
  const upper = Math.min(nodes.length + 1, Math.floor(height * (selected?.status === 'proved' ? 0.7 : 0.4)));
  const first = controller.treeScroll.fit(nodes.length, upper - 1);
  const tree = nodes
    .slice(first, first + upper - 1)
    .map((node) => nodeRow(node, controller.isOpen(node), node === selected));
  const position = nodes.length > tree.length ? `${nodes.indexOf(selected!) + 1} of ${nodes.length}` : '';
  const body = cover
    ? pane(controller.coverTitle, rows, columns, height, scroll)
    : [
        heading('Obligations', columns, position),
        ...tree,
        ...pane('Details', rows, columns, height - tree.length - 1, scroll),
      ];
  return (
    <Box flexDirection="column" width={columns}>
      <Line pieces={clipped(titleRow(controller, columns), columns)} />
      <Lines rows={body} width={columns} height={height} />
      <Line pieces={clipped(progress ? row(progress, 'warn') : row(cover ? COVER_KEYS : TREE_KEYS, 'dim'), columns)} />
    </Box>
  );
}
