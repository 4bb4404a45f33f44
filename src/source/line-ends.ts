// A file may mix line ends. In a new version of it, each old line keeps its own, and a new line gets the commonest.
import { SPACE } from './characters.js';
import { lineEndOf } from './encoding.js';

const END = /(\r\n?|\n)/;

/** `newKeys` makes a function that is given the lines of one text in turn. Lines with equal keys are matched in order. */
function withEnds(before: string, after: string, newKeys: () => (line: string) => string | number): string {
  const [old, parts, usual] = [before.split(END), after.split(END), lineEndOf(before)];
  const [oldKey, key] = [newKeys(), newKeys()];
  const known = new Map<string | number, { ends: string[]; used: number }>();
  for (let index = 1; index < old.length; index += 2) {
    const name = oldKey(old[index - 1]);
    (known.get(name) ?? known.set(name, { ends: [], used: 0 }).get(name)!).ends.push(old[index]);
  }
  for (let index = 1; index < parts.length; index += 2) {
    const same = known.get(key(parts[index - 1]));
    const end = same?.ends[same.used++] ?? usual;
    // A CR and an LF with nothing between them would be one line end.
    parts[index] = end === '\n' && parts[index - 1] === '' && parts[index - 2] === '\r' ? '\r' : end;
  }
  return parts.join('');
}

/** For a version in which lines have come and gone. */
export function withEndsOfEqualLines(before: string, after: string): string {
  return withEnds(before, after, () => (line) => line);
}

/** For a version that differs only in white space. A line is known by how much else has come by its end. */
export function withEndsAtEqualPlaces(before: string, after: string): string {
  return withEnds(before, after, () => {
    let passed = 0;
    return (line) => (passed += line.split(SPACE).join('').length);
  });
}
