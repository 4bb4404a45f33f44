import { testStructure } from '../support/structure.js';

// Two values allow a capacity of 1, so two slots, and an index wraps around in its thread's second call.
testStructure(
  'examples/ring-buffer.lam',
  [
    ['tests for a full buffer without wrapping around', 'if (Next(t) == h)', 'if (t + 1 == h)'],
    ['publishes a slot before filling it', '  slots[t] := v;\n', '  tail := Next(t);\n  yield;\n  slots[t] := v;\n'],
  ],
  { ops: 3 },
);
