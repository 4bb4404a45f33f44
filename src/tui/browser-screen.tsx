import { Box, useCursor } from 'ink';
import { useSyncExternalStore, type ReactElement } from 'react';
import type { BrowserController } from './browser-controller.js';
import { heading, isTooSmall, Line, Lines, pane, TooSmall, type Size } from './components.js';
import { nodeRow, verdictRow } from './outline.js';
import { clipped, plain, row, wrapped, type Row } from './text.js';

const TREE_KEYS = 'arrows  n next failure  p program  c checker  m movers  x explore  q quit';
const COMMANDS = 'type a command: source, known, try, add, infer, edit, help';
const PROMPT_KEYS = 'Enter runs  Tab completes  Up/Down recall  Esc closes';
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
  const { setCursorPosition } = useCursor();
  if (isTooSmall(size)) return <TooSmall size={size} />;
  const { cover, nodes, selected, progress, rows, scroll, reply, notice, prompt } = controller;
  const { columns } = size;
  const banner = notice ? wrapped(row(notice, 'warn'), columns) : [];
  const height = size.rows - 4 - banner.length;
  const share = reply ? 0.2 : selected?.status === 'proved' ? 0.7 : 0.4;
  const upper = Math.min(nodes.length + 1, Math.max(Math.floor(height * share), 2));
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
        ...pane(reply?.title ?? 'Details', controller.lowerRows, columns, height - tree.length - 1, scroll),
      ];
  const { draft } = prompt;
  // A long command slides, so that the cursor stays in view.
  const hidden = Math.max((draft?.cursor ?? 0) - (columns - 4), 0);
  const input: Row = [{ text: '> ', tone: 'label' }, ...(draft ? row(draft.text.slice(hidden)) : row(COMMANDS, 'dim'))];
  const keys = draft ? PROMPT_KEYS : cover ? COVER_KEYS : TREE_KEYS;
  setCursorPosition(draft && { x: 2 + draft.cursor - hidden, y: size.rows - 3 });
  return (
    <Box flexDirection="column" width={columns}>
      <Line pieces={clipped(titleRow(controller, columns), columns)} />
      <Lines rows={[...banner, ...body]} width={columns} height={banner.length + height} />
      <Line pieces={clipped(input, columns)} />
      <Line pieces={clipped(progress ? row(progress, 'warn') : row(keys, 'dim'), columns)} />
    </Box>
  );
}
