// Branch and bound stops here, and keeps the best set so far. Its first is the greedy one.
const MAX_NODES = 20_000;

/** A smallest set with a member of each of the sets, none of which is empty. Among equals, earlier members win. */
export function hittingSet<Item>(sets: readonly (readonly Item[])[]): Item[] {
  let best: Item[] | undefined;
  let nodes = 0;
  const search = (open: readonly (readonly Item[])[], chosen: Item[]): void => {
    if (best && (++nodes > MAX_NODES || chosen.length + disjointAmong(open) >= best.length)) return;
    if (open.length === 0) return void (best = chosen);
    for (const item of open[0])
      search(
        open.filter((set) => !set.includes(item)),
        [...chosen, item],
      );
  };
  search(
    sets.toSorted((a, b) => a.length - b.length),
    [],
  );
  return best!;
}

/** Sets that share nothing need a member each. */
function disjointAmong<Item>(sets: readonly (readonly Item[])[]): number {
  const taken = new Set<Item>();
  return sets.filter((set) => !set.some((item) => taken.has(item)) && set.map((item) => taken.add(item))).length;
}
