// expect: verified
// Opposite assumes cannot block, so they may follow a step that writes.
var {:layer 0,1} n: int;

procedure {:atomic} {:layer 1} BUMP()
modifies n;
{ n := n + 1; }

procedure {:yields} {:layer 0} {:refines "BUMP"} Bump();

procedure {:yields} {:layer 1} Work(k: int)
{
  yield;
  call Bump();
  goto Small, Large;
  Small: assume k < 9; yield; return;
  Large: assume !(k < 9); yield;
}
