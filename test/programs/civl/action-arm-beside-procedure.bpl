// expect: rejected layer
// rule: highest layer of the arms
var {:layer 0,1} n: int;

procedure {:left} {:layer 1} BUMP()
modifies n;
{ n := n + 1; }

procedure {:yields} {:layer 0} {:refines "BUMP"} Bump();
procedure {:yields} {:layer 1} Pause();
procedure {:yields} {:layer 1} Work() { yield; par Bump() | Pause(); yield; }
