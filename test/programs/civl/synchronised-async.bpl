// expect: verified
var {:layer 0,1} n: int;

procedure {:left} {:layer 1} BUMP()
modifies n;
{ n := n + 1; }

procedure {:yields} {:layer 0} {:refines "BUMP"} Bump();

procedure {:yields} {:left} {:terminates} {:layer 1} Spread(k: int)
requires {:layer 1} k >= 0;
modifies n;
ensures {:layer 1} n == old(n) + k;
{
  call Pause();
  if (k > 0) {
    async call Bump();
    async call Spread(k - 1);
  }
  call Pause();
}

procedure {:yields} {:layer 0} Pause();
