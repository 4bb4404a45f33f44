// expect: rejected type
// rule: does not list
var {:layer 0,1} n: int;
procedure {:atomic} {:layer 1} CLEAR() { n := 0; }
