// expect: rejected type
// rule: no collector
var {:linear "key"} owner: int;
