// expect: rejected mover
// rule: at layer 3
var {:layer 0,5} n: int;
procedure {:right} {:layer 3} BUMP() modifies n; { n := n + 1; }
procedure {:atomic} {:layer 2,4} CLEAR() modifies n; { n := 0; }
