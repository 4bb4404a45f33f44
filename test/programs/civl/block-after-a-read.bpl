// expect: verified
var {:layer 0,1} n: int;

procedure {:atomic} {:layer 1} READ() returns (v: int) { v := n; }
procedure {:yields} {:layer 0} {:refines "READ"} Read() returns (v: int);

procedure {:yields} {:layer 1} Await()
{
  var v: int;
  yield;
  call v := Read();
  assume v > 0;
  yield;
}
