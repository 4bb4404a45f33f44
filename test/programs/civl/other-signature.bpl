// expect: rejected type
// rule: differs in type or linearity
function {:inline} {:linear "key"} Only(k: int): [int]bool { (lambda j: int :: j == k) }
procedure {:atomic} {:layer 1} USE({:linear "key"} k: int) { }
procedure {:yields} {:layer 0} {:refines "USE"} Use(k: int);
