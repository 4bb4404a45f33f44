import { Box, useCursor } from 'ink';
import { useSyncExternalStore, type ReactElement } from 'react';
import type { ProofView } from '../session/proof-session.js';
import { heading, isTooSmall, Line, Lines, pane, TooSmall, type Size } from './components.js';
import type { Draft } from './editor.js';
import { goalRows, invariantRows, MARGIN, programRows, scriptRows, verdictText } from './panes.js';
import type { ProverController } from './prover-controller.js';
import { clipped, row, wrapped, type Row } from './text.js';

const KEYS = 'hint  why LABEL  undo  redo  save  help  quit  |  Tab completes';

/** The rows of the input around the cursor, and where the cursor is in them. */
function promptRows({ text, cursor }: Draft, width: number, limit: number): { rows: Row[]; x: number; y: number } {
  const room = width - 3;
  const chunks = (line: string): string[] =>
    Array.from({ length: Math.floor(line.length / room) + 1 }, (_, index) =>
      line.slice(index * room, (index + 1) * room),
    );
  const lines = text.split('\n').flatMap(chunks);
  const before = text.slice(0, cursor).split('\n').flatMap(chunks);
  const first = Math.max(0, before.length - limit);
  const rows = lines
    .slice(first, first + limit)
    .map((line, index): Row => [{ text: first + index === 0 ? '> ' : '. ', tone: 'label' }, ...row(line)]);
  return { rows, x: before.at(-1)!.length + 2, y: before.length - 1 - first };
}

/** What is left, the invariants and the script share the height. One that needs less leaves the rest to the others. */
function sideRows(view: ProofView, width: number, height: number): Row[] {
  const sections = [
    { title: 'Left to prove', command: 'goals', rows: goalRows(view).flatMap((one) => wrapped(one, width)), from: 0 },
    {
      title: 'Invariants',
      command: 'invariants',
      rows: invariantRows(view).flatMap((one) => wrapped(one, width)),
      from: 0,
    },
    { title: 'Script', command: 'script', rows: scriptRows(view), from: view.position + 2 },
  ].map((section) => ({ ...section, height: 0 }));
  for (let free = height - sections.length, last = Infinity; free > 0 && free < last;) {
    last = free;
    for (const section of sections)
      if (free > 0 && section.height < section.rows.length) [section.height, free] = [section.height + 1, free - 1];
  }
  return sections.flatMap(({ title, command, rows, from, height: own }) => {
    const start = Math.max(0, Math.min(from, rows.length) - own);
    return [
      heading(title, width, own < rows.length ? (width > 40 ? `more: show ${command}` : 'more') : ''),
      ...rows.slice(start, start + own),
    ];
  });
}

function titleRow({ title, view }: ProverController, width: number): Row {
  const status = view.stale
    ? 'out of date'
    : view.verified
      ? verdictText({ linearizable: view.linearizable })
      : `step ${view.position}${view.position < view.script.length ? ` of ${view.script.length}` : ''}`;
  const right = `${view.unsaved ? 'unsaved  ' : ''}${status}`;
  const room = Math.max(width - right.length - 10, 1);
  const name = title.length > room ? `…${title.slice(1 - room)}` : title;
  return [
    { text: 'Laminar ', tone: 'label' },
    ...row(name.padEnd(room + 2)),
    { text: right, tone: view.stale ? 'warn' : view.verified ? 'good' : undefined },
  ];
}

export function ProverScreen({ controller, size }: { controller: ProverController; size: Size }): ReactElement {
  useSyncExternalStore(controller.subscribe, controller.snapshot);
  const { setCursorPosition } = useCursor();
  if (isTooSmall(size)) return <TooSmall size={size} />;
  const { view, reply, draft, choices, progress } = controller;
  const { columns } = size;
  const prompt = promptRows(draft, columns, Math.floor(size.rows / 3));
  // The terminal's last row stays empty: a frame that fills it has to be cleared before each redraw, which flickers.
  const height = size.rows - 3 - prompt.rows.length;

  const message = reply.rows.flatMap((one) => wrapped(one, columns));
  const limit = Math.floor(height * (reply.kind === 'step' ? 0.3 : 0.45));
  controller.replyCovers = reply.kind !== 'step' && message.length > limit;
  const below = [
    heading(reply.title, columns, message.length > limit && reply.title.startsWith('Step') ? 'more: show change' : ''),
    ...message.slice(0, limit),
  ];
  const main = height - below.length;
  const side = columns < 70 ? 0 : Math.min(Math.floor(columns * 0.36), 60);
  const left = side > 0 ? columns - side - 1 : columns;
  const footer = progress
    ? row(progress, 'warn')
    : choices.length > 0
      ? row(choices.join('  '))
      : row(controller.replyCovers ? 'Esc returns to the program' : KEYS, 'dim');
  setCursorPosition({ x: prompt.x, y: 1 + height + prompt.y });

  return (
    <Box flexDirection="column" width={columns}>
      <Line pieces={titleRow(controller, columns)} />
      {controller.replyCovers ? (
        <Lines
          rows={pane(reply.title, reply.rows, columns, height, controller.replyScroll)}
          width={columns}
          height={height}
        />
      ) : (
        <>
          <Box columnGap={1}>
            <Lines
              rows={pane('Program', programRows(view), left, main, controller.programScroll, MARGIN)}
              width={left}
              height={main}
            />
            {side > 0 && <Lines rows={sideRows(view, side, main)} width={side} height={main} />}
          </Box>
          <Lines rows={below} width={columns} height={below.length} />
        </>
      )}
      <Lines rows={prompt.rows} width={columns} height={prompt.rows.length} />
      <Line pieces={clipped(footer, columns)} />
    </Box>
  );
}
