// expect: rejected layer
// rule: cannot steer
procedure {:yields} {:layer 1} Work() { var {:layer 1} seen: bool; yield; if (seen) { yield; } }
