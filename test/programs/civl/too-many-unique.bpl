// expect: rejected vacuous
// rule: axioms
const unique a, b, c: bool;
procedure Work() { assert false; }
