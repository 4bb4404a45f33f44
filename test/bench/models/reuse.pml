/* The same steps as reuse.lam. */
byte top, next[3];
bool data[3], used[3];

active [2] proctype Client() {
  byte calls, n, t;
  bool v, ok;
  do
  :: calls < 2 ->
     calls++;
     if
     :: if :: v = false :: v = true fi;
        atomic { if :: !used[1] -> n = 1 :: !used[2] -> n = 2 fi; used[n] = true; data[n] = v }
        do
        :: t = top;
           next[n] = t;
           d_step { ok = top == t; if :: ok -> top = n :: else fi }
           if :: ok -> break :: else fi
        od
     :: do
        :: t = top;
           if :: t == 0 -> break :: else fi;
           n = next[t];
           v = data[t];
           d_step { ok = top == t; if :: ok -> assert(v == data[t]); top = n :: else fi }
           if :: ok -> used[t] = false; break :: else fi
        od
     fi
  :: break
  od
}
