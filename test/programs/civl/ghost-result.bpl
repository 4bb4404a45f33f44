// expect: rejected layer
// rule: which that layer does not introduce
procedure {:layer 1} Guess() returns (v: int);
procedure {:yields} {:layer 1} Work() returns (r: int) { yield; call r := Guess(); yield; }
