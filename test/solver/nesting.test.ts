// Datatypes that contain themselves through a sequence or a map, beyond the verdicts under programs/types.
import { expect, test } from 'vitest';
import { check, explore } from '../../src/index.js';
import { checkText } from '../support/check.js';
import { scratch } from '../support/cli.js';

const TREE = 'datatype Tree { Node(value: int, kids: seq<Tree>) }';

test.each([
  [TREE, 'Tree', 'Node(1, [Node(2, []), Node(3, [])])', 'Node(1, [Node(2, []), Node(3, [])])'],
  ['datatype J { G(rows: seq<seq<J>>) }', 'J', 'G([[G([])], []])', 'G([[G([])], []])'],
  ['datatype T { Leaf, B(next: map<bool, T>) }', 'T', 'B(map k: bool :: Leaf)', 't = B(['],
])('a counterexample shows what is inside: %s', async (declaration, type, value, shown) => {
  const { text } = await checkText(`${declaration} export proc P(t: ${type}) { assert t != ${value}; }`);
  expect(text.split('The proof allows this run')[1].split('Then')[0]).toContain(shown);
});

test.each([
  'datatype T { Node(next: map<bool, T>), Leaf }',
  'datatype T { Node(next: seq<U>) } datatype U { U(back: map<bool, T>) }',
])('the search ends where it compares arbitrary values of %s', async (declaration) => {
  const source = `${declaration} export proc P(a: T, b: T) { assert a == b || a != b; }`;
  const result = await explore('a.lam', { sources: { 'a.lam': source }, threads: 1, ops: 1, values: 1 });
  expect(result.verdict).toBe('none');
});

test('the cache tells types apart by what lies inside the recursion', async () => {
  const cacheDir = scratch();
  const verdictWith = async (marks: string) => {
    const source = `datatype Mark { ${marks} } datatype Tree { Node(kids: seq<Kid>) } datatype Kid { Kid(mark: Mark, tree: Tree) }
      export proc P(a: Tree) { assume len(a.kids) == 2 && a.kids[0].tree == a.kids[1].tree; assert a.kids[0] == a.kids[1]; }`;
    return (await check('a.lam', { sources: { 'a.lam': source }, cache: true, cacheDir })).files[0].verdict;
  };
  expect([await verdictWith('One'), await verdictWith('One, Two')]).toEqual(['verified', 'failed']);
});
