// expect: rejected linear
// rule: without the permission of `k`
function {:inline} {:linear "key"} Only(k: int): [int]bool { (lambda j: int :: j == k) }
procedure {:yields} {:layer 1} Child({:linear "key"} k: int);
procedure {:yields} {:layer 1} Work({:linear "key"} k: int) { yield; async call Child(k); yield; }
