// expect: verified
type {:datatype} List;
function {:constructor} Nil(): List;
function {:constructor} Cons(head: int, tail: List): List;

procedure Second(l: List) returns (m: List)
requires is#Cons(l);
ensures Cons(head#Cons(l), m) == l && m != l;
{ m := tail#Cons(l); }
