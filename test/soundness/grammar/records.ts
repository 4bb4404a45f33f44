// Programs whose objects escape in every way, with claims that hold only while they are private.
import type { World } from './scope.js';
import { braces, lines } from './text.js';

export function heapProgram(world: World) {
  const { d } = world;
  const frees = d.chance(0.2);
  const pause = () => d.slip('yield;', '');
  const escapes = [
    () => 'box := c;',
    () => 'cas(box, null, c);',
    () => 'swap(box, c);',
    () => lines('var e = c;', 'box := e;'),
    () => lines('var e = new Cell(tag: 0, value: 0, next: c);', 'box := e;'),
    () => lines('var e = box;', pause(), 'if (e != null) { e.next := c; }'),
    () => 'Keep(c);',
    () => 'KEEP(c);',
    () => 'if (*) { box := c; }',
    () =>
      lines('var ok = false;', 'while (!ok) {', 'var e = box;', 'c.next := e;', pause(), 'ok := cas(box, e, c);', '}'),
  ];
  const claim = (name: string) =>
    d.pick(
      lines(`var ${name} = c.value;`, `assert ${name} == ${d.slip(1, 2)};`),
      lines(`var ${name} = c.tag;`, `assert ${name} == 7;`),
    );
  const linger = () => d.pick('', 'yield;', 'for i in 0..2 { yield; }', 'c.value := 1;');
  const early = d.slip(true, false);
  const layers = d.maybe('@[0,1]', 0.3);
  world.declarations.push(
    `record Cell${layers} { const tag: int, value: int, next: Cell }`,
    `var box${layers}: Cell = ${d.pick('null', 'new Cell(tag: 7, value: 0, next: null)')};`,
    'action KEEP(c: Cell) { box := c; }',
    'proc Keep(c: Cell) { box := c; }',
    `export proc Put() ${braces(
      `var c = new Cell(tag: 7, value: 1${d.slip(', next: null', '')});`,
      linger(),
      early ? claim('v') : '',
      d.pick(...escapes)(),
      d.pick('', 'yield;'),
      early ? '' : claim('w'),
    )}`,
    `export proc Spoil() ${braces(
      'var c = box;',
      pause(),
      `if (${d.slip('c != null', 'true')}) ${braces('c.value := 2;', pause(), 'var e = c.next;', pause(), `if (e != null) { ${frees ? 'free e;' : 'e.value := 2;'} }`)}`,
    )}`,
  );
  if (d.chance(0.3))
    world.declarations.push(
      `record Once { value: int }`,
      `export proc Brief() { atomic { var o = new Once(value: 1); free o; ${d.slip('', 'o.value := 2;')} } }`,
    );
}
