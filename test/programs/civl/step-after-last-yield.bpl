// expect: rejected yield
// rule: can return after this call
var {:layer 0,1} n: int;

procedure {:atomic} {:layer 1} BUMP()
modifies n;
{ n := n + 1; }

procedure {:yields} {:layer 0} {:refines "BUMP"} Bump();
procedure {:yields} {:layer 1} Work() { yield; call Bump(); }
