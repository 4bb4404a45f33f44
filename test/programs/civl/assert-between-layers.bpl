// expect: verified
procedure {:yields} {:layer 2} Work(k: int)
{
  yield;
  assert {:layer 1} k + 1 > k;
}
