// expect: verified
var total: int;

procedure Add(k: int)
requires k >= 0;
modifies total;
ensures total == old(total) + k;
{
  var i: int;
  i := 0;
  Head:
    assert i <= k && total == old(total) + i;
    goto Body, Done;
  Body:
    assume i < k;
    i, total := i + 1, total + 1;
    goto Head;
  Done:
    assume i >= k;
    Outer: while (true) { while (true) { break Outer; } }
}
