// expect: rejected invariant
// rule: `requires` of Child
var {:layer 0,1} n: int;

procedure {:left} {:layer 1} BUMP()
modifies n;
{ n := n + 1; }

procedure {:yields} {:layer 0} {:refines "BUMP"} Bump();
procedure {:yields} {:layer 1} Child(); requires {:layer 1} n == 0;

procedure {:yields} {:layer 1} Work()
{
  call Reset();
  async call Child();
  call Bump();
  yield;
}

procedure {:yields} {:layer 1} Reset(); ensures {:layer 1} n == 0;
