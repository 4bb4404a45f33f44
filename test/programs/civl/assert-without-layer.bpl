// expect: rejected layer
// rule: must list its layers
procedure {:yields} {:layer 1} Work() { yield; assert false; }
