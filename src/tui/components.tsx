// The pieces that both screens are made of. They only draw.
import { Box, Text, type TextProps } from 'ink';
import { createContext, memo, useContext, type ReactElement } from 'react';
import type { Scroll } from './controller.js';
import { clipped, plain, row, wrapped, type Row, type Tone } from './text.js';

export interface Size {
  readonly columns: number;
  readonly rows: number;
}

export const Colored = createContext(true);

const STYLES: Readonly<Record<Tone, TextProps>> = {
  keyword: { color: 'magenta' },
  label: { color: 'cyan', bold: true },
  number: { color: 'yellow' },
  dim: { dimColor: true },
  strong: { bold: true },
  good: { color: 'green' },
  bad: { color: 'red' },
  warn: { color: 'yellow' },
  selected: { inverse: true },
};

function Pieces({ pieces }: { pieces: Row }): ReactElement {
  const colored = useContext(Colored);
  if (!colored || plain(pieces) === '') return <Text wrap="truncate">{plain(pieces) || ' '}</Text>;
  return (
    <Text wrap="truncate">
      {pieces.map(({ text, tone }, index) =>
        tone ? (
          <Text key={index} {...STYLES[tone]}>
            {text}
          </Text>
        ) : (
          text
        ),
      )}
    </Text>
  );
}

// Most rows are the same from one key to the next.
export const Line = memo(Pieces, (a, b) => JSON.stringify(a.pieces) === JSON.stringify(b.pieces));

export function Lines({ rows, width, height }: { rows: readonly Row[]; width: number; height: number }): ReactElement {
  return (
    <Box flexDirection="column" width={width} height={height} flexShrink={0}>
      {rows.slice(0, height).map((pieces, index) => (
        <Line key={index} pieces={clipped(pieces, width)} />
      ))}
    </Box>
  );
}

export function heading(title: string, width: number, note = ''): Row {
  const text = plain(clipped(row(` ${title} `), Math.max(width - note.length - 4, 8)));
  const right = note && ` ${note} `;
  return [
    { text: '─', tone: 'dim' },
    { text, tone: 'strong' },
    { text: '─'.repeat(Math.max(width - text.length - right.length - 1, 0)), tone: 'dim' },
    { text: right, tone: 'dim' },
  ];
}

/** A heading, and as much of the rows as fits below it. */
export function pane(
  title: string,
  rows: readonly Row[],
  width: number,
  height: number,
  scroll: Scroll,
  margin = 0,
): Row[] {
  const groups = rows.map((one) => wrapped(one, width, margin));
  const all = groups.flat();
  const offset = scroll.fit(all.length, height - 1, (line) => groups.slice(0, Math.max(line, 0)).flat().length);
  const visible = all.slice(offset, offset + height - 1);
  const note =
    all.length > visible.length ? `${offset + 1}-${offset + visible.length} of ${all.length}, PgUp/PgDn` : '';
  return [heading(title, width, note), ...visible];
}

export function TooSmall({ size }: { size: Size }): ReactElement {
  return (
    <Lines
      rows={wrapped(row('The terminal is too small; Laminar needs 40x12.'), size.columns)}
      width={size.columns}
      height={Math.max(size.rows - 1, 1)}
    />
  );
}

export function isTooSmall({ columns, rows }: Size): boolean {
  return columns < 40 || rows < 12;
}
