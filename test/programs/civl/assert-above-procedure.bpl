// expect: rejected layer
// rule: would never be checked
procedure {:yields} {:layer 1} Work() { yield; assert {:layer 2} false; }
