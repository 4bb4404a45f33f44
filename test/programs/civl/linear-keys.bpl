// expect: verified
function {:inline} {:linear "key"} Only(k: int): [int]bool { (lambda j: int :: j == k) }
var {:layer 0,1} cell: [int]int;

procedure {:atomic} {:layer 1} PUT(k: int, v: int)
modifies cell;
{ cell[k] := v; }

procedure {:yields} {:layer 0} {:refines "PUT"} Put(k: int, v: int);
procedure {:yields} {:layer 1} Fresh() returns ({:linear "key"} k: int);

procedure {:yields} {:layer 1} Owner({:linear_in "key"} k: int)
{
  yield;
  call Put(k, k);
  yield;
  assert {:layer 1} cell[k] == k;
}

procedure {:yields} {:layer 1} Start()
{
  var {:linear "key"} k: int;
  call k := Fresh();
  async call Owner(k);
  yield;
}
