// expect: rejected layer
// rule: uses `n`
var {:layer 0,1} n: int;
procedure {:atomic} {:layer 1,2} CLEAR() modifies n; { n := 0; }
