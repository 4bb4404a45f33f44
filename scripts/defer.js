// An esbuild plugin that runs a module only when one of its functions is first called.
import { resolve } from 'node:path';

/** `modules` maps a package, or a source file as it is imported, to its functions. Importing any other fails the build. */
export function defer(modules) {
  const functionsOf = new Map(
    Object.entries(modules).map(([name, functions]) => [name.startsWith('.') ? resolve(name) : name, functions]),
  );
  return {
    name: 'defer',
    setup(build) {
      build.onResolve({ filter: /./, namespace: 'file' }, ({ path, resolveDir }) => {
        const target = path.startsWith('.') ? resolve(resolveDir, path) : path;
        return functionsOf.has(target) ? { path: target, namespace: 'deferred' } : undefined;
      });
      build.onLoad({ filter: /./, namespace: 'deferred' }, ({ path }) => ({
        resolveDir: process.cwd(),
        contents: functionsOf
          .get(path)
          .map((name) => `export const ${name} = (...args) => require(${JSON.stringify(path)}).${name}(...args);`)
          .join('\n'),
      }));
    },
  };
}
