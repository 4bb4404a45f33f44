// expect: rejected yield
// rule: without ever yielding
procedure {:yields} {:layer 1} Work() { }
