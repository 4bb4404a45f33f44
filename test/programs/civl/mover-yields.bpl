// expect: rejected layer
// rule: cannot yield
procedure {:yields} {:left} {:layer 1} Work() { yield; }
