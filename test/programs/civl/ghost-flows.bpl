// expect: rejected layer
// rule: cannot flow into
procedure {:yields} {:layer 1} Work() returns (r: int) { var {:layer 1} seen: int; yield; r := seen; }
