/* The same steps as tickets.lam. */
byte dispenser, serving, inside;

active [4] proctype Client() {
  byte calls, ticket, seen;
  do
  :: calls < 3 ->
     d_step { ticket = dispenser; dispenser++ }
     serving == ticket;
     seen = inside;
     inside = seen + 1;
     assert(inside == 1);
     inside = 0;
     d_step { serving = ticket + 1; ticket = 0; seen = 0; calls++ }
  :: break
  od
}
