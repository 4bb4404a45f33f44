// Loads the command's bundles with the bytecode that the build made for them, which saves parsing and compiling.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const BUNDLES = ['cli', 'thread', 'chevrotain'];

const sourcePath = (name) => join(__dirname, '..', 'dist', `${name}.cjs`);
const bytecodePath = (name) => join(__dirname, '..', 'dist', `${name}-${process.version}-${process.arch}.bytecode`);

/** V8 compiles the source instead if `cachedData` is absent or does not suit it. */
function compile(name, cachedData) {
  return new Script(readFileSync(sourcePath(name), 'utf8'), { filename: sourcePath(name), cachedData });
}

function bytecode(name) {
  try {
    return readFileSync(bytecodePath(name));
  } catch {
    return undefined;
  }
}

const loaded = new Map();

/** The `require` of the bundles. Each is one function expression. */
function load(name) {
  if (!BUNDLES.includes(name)) return require(name);
  if (!loaded.has(name)) {
    loaded.set(name, { exports: {} });
    compile(name, bytecode(name)).runInThisContext()(load, loaded.get(name), sourcePath(name));
  }
  return loaded.get(name).exports;
}

module.exports = { BUNDLES, bytecodePath, compile, load };
