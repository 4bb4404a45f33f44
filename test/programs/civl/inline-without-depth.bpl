// expect: rejected gate
// rule: may not hold
procedure {:inline} Work() { assert false; }
