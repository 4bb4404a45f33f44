// expect: rejected gate
// rule: may not hold
// The copy of `g` that `old` reads is also called `old_g`.
var g: int;

procedure Work(old_g: int)
{
  goto A, B;
  A: assume old(g) == 1; return;
  B: assume !(old_g == 1); assert g != 1;
}
