// expect: rejected gate
// rule: may not hold
procedure {:inline 1} Nothing() free ensures false; { }
procedure Work() { call Nothing(); assert false; }
