// Nondeterminism by re-execution.

export type Choose = <Option>(options: readonly Option[]) => Option;

/** Calls `body` once for each sequence of choices that it can make. */
export function everyWay(body: (choose: Choose) => void) {
  const waiting: number[][] = [[]];
  for (let taken = waiting.pop(); taken; taken = waiting.pop()) {
    const path = taken;
    let depth = 0;
    body((options) => {
      if (depth === path.length) {
        for (let other = 1; other < options.length; other++) waiting.push([...path, other]);
        path.push(0);
      }
      return options[path[depth++]];
    });
  }
}

export function product<Item>(lists: readonly (readonly Item[])[]): Item[][] {
  return lists.reduce<Item[][]>(
    (tuples, list) => tuples.flatMap((tuple) => list.map((item) => [...tuple, item])),
    [[]],
  );
}
