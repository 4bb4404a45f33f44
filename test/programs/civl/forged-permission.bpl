// expect: rejected linear
// rule: can only take over
function {:inline} {:linear "key"} Only(k: int): [int]bool { (lambda j: int :: j == k) }
procedure Forge() returns ({:linear "key"} k: int) { k := 7; }
