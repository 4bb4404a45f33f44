// A suggestion as the help of a diagnostic.
import type { Suggestion } from './consequences.js';
import { sourceOf } from './edit.js';

function listed(items: readonly string[], last = ' and '): string {
  return items.length > 1 ? `${items.slice(0, -1).join(', ')}${last}${items.at(-1)}` : items[0];
}

export function helpOf({ edit, debtors, trusted }: Suggestion): string {
  const inOrder = [...edit].sort((a, b) => a.to.span.start - b.to.span.start);
  const parts = [...new Set(inOrder.map(sourceOf))].map((source) => {
    const places = inOrder.filter((addition) => sourceOf(addition) === source).map(({ to }) => `to ${to.name}`);
    return `\`${source}\` ${listed(places)}`;
  });
  const it = parts.length > 1 ? 'them' : 'it';
  return [
    `add ${listed(parts, ', and ')}${edit[0].to.kind === 'action' ? ', as the first statement' : ''}`,
    ...(debtors.length > 0 ? [`That leaves ${listed(debtors)} to establish ${it}`] : []),
    ...(trusted ? [`Clients are then trusted to meet ${it}`] : []),
  ].join('. ');
}
