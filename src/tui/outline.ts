// A layered proof as a tree: layers, then procedures and actions, then obligations.
import { groupedBy } from '../core/lists.js';
import type { Finding, Place } from '../report/finding.js';
import { under } from '../report/model.js';
import type { Inspection, ObligationStatus } from '../session/inspection.js';
import { count } from '../source/words.js';
import { verdictText } from './panes.js';
import { findingRows, highlighted, row, type Row, type Tone } from './text.js';

type Status = ObligationStatus['status'];

export interface Node {
  /** The same from one check to the next, so that the selection can stay. */
  readonly key: string;
  readonly depth: number;
  readonly text: string;
  readonly status: Status;
  readonly layer?: number;
  /** The procedure or action that it is about. */
  readonly owner?: string;
  /** Where its first open obligation is. */
  readonly place?: Place;
  readonly children: readonly Node[];
  details(): Promise<Row[]>;
}

const MARK: Readonly<Record<Status, readonly [string, Tone]>> = {
  proved: ['ok  ', 'good'],
  failed: ['FAIL', 'bad'],
  unknown: ['??  ', 'warn'],
};

function worst(items: readonly { readonly status: Status }[]): Status {
  return (['failed', 'unknown'] as const).find((status) => items.some((item) => item.status === status)) ?? 'proved';
}

/** The obligations that make one claim at one place are one leaf. */
function leaf(parent: string, claim: string, parts: readonly ObligationStatus[]): Node {
  const status = worst(parts);
  const { place, layer, owner, explain } = parts.find((part) => part.status === status)!;
  let finding: Promise<Finding> | undefined;
  const proved = [
    row(`Proved: ${claim}`, 'good'),
    row(`${place.path}:${place.line}`, 'dim'),
    ...place.source.map(highlighted),
  ];
  const details = async (): Promise<Row[]> => (explain ? findingRows([await (finding ??= explain())]) : proved);
  return {
    key: `${parent}/${claim}`,
    depth: 2,
    text: parts.length > 1 ? `${claim} (${parts.length})` : claim,
    status,
    layer,
    owner,
    place,
    children: [],
    details,
  };
}

function branch(
  key: string,
  depth: number,
  name: string,
  layer: number | undefined,
  children: readonly Node[],
  total: number,
): Node {
  const open = children.filter(({ status }) => status !== 'proved');
  const { owner, place } = open[0] ?? children[0];
  const details = async (): Promise<Row[]> =>
    open[0]?.details() ?? [row(`${name}: all ${count(total, 'obligation')} proved.`, 'good')];
  return {
    key,
    depth,
    text: `${name} (${total})`,
    status: worst(children),
    layer,
    owner,
    place,
    children: [...open, ...children.filter((child) => !open.includes(child))],
    details,
  };
}

export function outlineOf({ obligations, diagnostics }: Inspection): Node[] {
  if (obligations.length === 0) {
    return diagnostics.map((finding, index) => ({
      key: `error ${index}`,
      depth: 0,
      text: finding.message,
      status: 'failed',
      place: finding,
      children: [],
      details: async () => findingRows([finding]),
    }));
  }
  return [...groupedBy(obligations, ({ layer }) => layer)]
    .sort(([a = 0], [b = 0]) => a - b)
    .map(([layer, own]) => {
      const name = layer === undefined ? 'Assumptions' : `Layer ${layer}`;
      const owners = [...groupedBy(own, ({ owner }) => owner)].map(([owner, list]) => {
        const key = `${name}/${owner}`;
        return branch(
          key,
          1,
          owner,
          layer,
          [...groupedBy(list, ({ claim }) => claim)].map(([claim, parts]) => leaf(key, claim, parts)),
          list.length,
        );
      });
      return branch(name, 0, name, layer, owners, own.length);
    });
}

export function visibleNodes(nodes: readonly Node[], isOpen: (node: Node) => boolean): Node[] {
  return nodes.flatMap((node) => [node, ...(isOpen(node) ? visibleNodes(node.children, isOpen) : [])]);
}

export function nodeRow({ depth, status, text, children }: Node, open: boolean, selected?: boolean): Row {
  const [mark, tone] = MARK[status];
  const fold = children.length === 0 ? ' ' : open ? '-' : '+';
  const pointer = selected === undefined ? '' : selected ? '> ' : '  ';
  return [
    { text: pointer },
    { text: mark, tone },
    { text: ` ${'  '.repeat(depth)}${fold} ` },
    ...row(text, selected ? 'selected' : undefined),
  ];
}

export function verdictRow({ verdict, linearizable, model, diagnostics }: Inspection): Row {
  if (verdict === 'verified') return row(verdictText({ linearizable, model }), 'good');
  return row(
    `${verdict}${under(model)} (${count(diagnostics.length, verdict === 'unknown' ? 'open claim' : 'error')})`,
    verdict === 'unknown' ? 'warn' : 'bad',
  );
}
