// expect: rejected layer
// rule: must be below
procedure {:atomic} {:layer 2} REST() { }
procedure {:yields} {:layer 1} {:refines "REST"} Rest();
procedure {:yields} {:layer 1} Work() { call Rest(); }
