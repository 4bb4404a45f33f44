// expect: rejected layer
// rule: only through the procedures that it calls
var {:layer 0,1} n: int;
procedure {:yields} {:layer 1} Work() { yield; assume n == 0; }
