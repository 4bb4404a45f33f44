import { testStructure } from '../support/structure.js';

testStructure('proofs/tso-send-receive.proof', [
  ['raises the flag first', 'Put: slot := m;\n  Raise: flag := true;', 'Raise: flag := true;\n  Put: slot := m;'],
  ['does not wait for a message', 'Poll: assume flag;', 'Poll: assume flag || !flag;'],
]);
