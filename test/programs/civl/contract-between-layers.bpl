// expect: rejected layer
// rule: no procedure has that layer
procedure {:yields} {:layer 2} Work() requires {:layer 1} true; { yield; }
