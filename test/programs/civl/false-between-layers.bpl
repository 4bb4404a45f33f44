// expect: rejected invariant
// rule: may not hold at layer 1
procedure {:yields} {:layer 2} Work() { yield; assert {:layer 1} false; }
