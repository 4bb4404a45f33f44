// expect: rejected refinement
// rule: does not behave as SET
var {:layer 0,1} n: int;
procedure {:layer 0} {:inline 1} Write() modifies n; { n := 1; }
procedure {:atomic} {:layer 1} SET() modifies n; { n := 2; }
procedure {:yields} {:layer 0} {:refines "SET"} Set() { yield; call Write(); yield; }
