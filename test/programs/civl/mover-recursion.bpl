// expect: rejected termination
// rule: mark the callee `{:terminates}`
procedure {:yields} {:left} {:layer 1} Spin() { call Spin(); }
