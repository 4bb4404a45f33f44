// expect: rejected invariant
// rule: `ensures` of Work
var g: int;
procedure Change(); modifies g;
procedure Work() modifies g; ensures g == old(g); { while (*) { call Change(); } }
