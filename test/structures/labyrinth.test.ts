import { testStructure } from '../support/structure.js';

testStructure(
  'examples/labyrinth.lam',
  [
    ['crosses another wire', ' && copy[step] == FREE', ''],
    ['leaves its first point unmarked', 'grid[path[done]] := wire;', 'if (done > 0) { grid[path[done]] := wire; }'],
  ],
  { ops: 1 },
);
