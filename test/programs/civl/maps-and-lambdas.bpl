// expect: verified
type Grid = [int, int]bool;
type Box _;
const unique red, green: Box int;
function Mirror(g: Grid) returns (m: Grid) { (lambda i, j: int :: g[j, i]) }
function {:builtin "MapConst"} All(bool): [int]bool;
function {:builtin "MapOr"} Union([int]bool, [int]bool): [int]bool;
function Rank(Box int): int;
axiom (forall b: Box int :: {:weight 2} { Rank(b) } Rank(b) > 0);

procedure {:extern} Paint(g: Grid) returns (h: Grid);
ensures Mirror(h)[2, 1];

implementation Paint(before: Grid) returns (after: Grid)
{
  after := before;
  after[1, 2] := true;
  assert red != green && Rank(red) > 0;
  assert Union(All(false), All(false)[3 := true])[3];
}
