// expect: rejected layer
// rule: cannot be an arm
procedure {:yields} {:both} {:layer 1} Quiet() { }
procedure {:yields} {:layer 1} Work() { yield; par Quiet() | Quiet(); yield; }
