// expect: rejected type
// rule: asserts come before
procedure {:atomic} {:layer 1} CHECK(k: int) { assume k > 0; assert k > 1; }
