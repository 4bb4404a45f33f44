// expect: rejected layer
// rule: can run only at layer 0
var {:layer 0,1} n: int;
procedure Clear() modifies n; { n := 0; }
procedure {:yields} {:layer 1} Work() { yield; call Clear(); yield; }
