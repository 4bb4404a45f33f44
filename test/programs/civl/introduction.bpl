// expect: verified
var {:layer 0,1} n: int;

procedure {:atomic} {:layer 1} BUMP()
modifies n;
{ n := n + 1; }

procedure {:yields} {:layer 0} {:refines "BUMP"} Bump();
var {:layer 1,2} calls: int;

procedure {:layer 1} {:inline 1} Count()
modifies calls;
{ calls := calls + 1; }

procedure {:atomic} {:layer 2} VISIT()
modifies calls;
{ calls := calls + 1; }

procedure {:yields} {:layer 1} {:refines "VISIT"} Visit()
{
  yield;
  call Bump();
  call Count();
  yield;
}
