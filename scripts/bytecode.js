// Compiles all of a bundle, and stores the bytecode for bin/load.js.
import { renameSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { bytecodePath, compile } from '../bin/load.js';

export function writeBytecode(name) {
  setFlagsFromString('--no-lazy');
  const script = compile(name);
  // V8 accepts bytecode only under the flags with which it was stored.
  setFlagsFromString('--lazy');
  // V8 does not notice damage, so the file appears whole or not at all.
  writeFileSync(`${bytecodePath(name)}.tmp`, script.createCachedData());
  renameSync(`${bytecodePath(name)}.tmp`, bytecodePath(name));
}
