// expect: verified
var {:layer 0,1} n: int;

procedure {:atomic} {:layer 1} BUMP()
modifies n;
{ n := n + 1; }

procedure {:yields} {:layer 0} {:refines "BUMP"} Bump();

procedure {:yields} {:layer 1} Grow()
ensures {:layer 1} n > old(n);
{
  yield;
  assert {:layer 1} n >= old(n);
  call Bump();
  yield;
  assert {:layer 1} n > old(n);
}

procedure {:yields} {:layer 1} Both()
requires {:layer 1} n >= 0;
{
  par Grow() | Grow();
  assert {:layer 1} n > 0;
}
