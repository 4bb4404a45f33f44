// expect: rejected layer
// rule: is needed at layer 2
var {:layer 0,1} n: int;

procedure {:atomic} {:layer 1} BUMP()
modifies n;
{ n := n + 1; }

procedure {:yields} {:layer 0} {:refines "BUMP"} Bump();
procedure {:yields} {:layer 2} Work() { yield; call Bump(); yield; }
