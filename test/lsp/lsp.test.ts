// The language server, through a protocol client over standard input and output.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { createMessageConnection } from 'vscode-jsonrpc/node.js';
import type * as lsp from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { laminar } from '../support/cli.js';

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'laminar é lsp-')));
const uriOf = (name: string): string => pathToFileURL(join(folder, name)).href;
const eventually = <Value>(probe: () => Value | Promise<Value>): Promise<Value> =>
  vi.waitFor(probe, { timeout: 60_000, interval: 5 });

interface Notice {
  readonly method: string;
  readonly uri?: string;
  readonly version?: number;
  readonly verdict?: string;
  readonly diagnostics?: lsp.Diagnostic[];
  readonly value?: { readonly kind: string; readonly title?: string };
}

class Client {
  readonly child;
  readonly connection;
  readonly notices: Notice[] = [];
  readonly faults: unknown[] = [];
  readonly buffers: Editor[] = [];

  constructor(args: string[], env = process.env) {
    this.child = spawn(process.execPath, ['bin/laminar', 'lsp', ...args], { env });
    this.child.stderr.on('data', (text) => this.faults.push(String(text)));
    this.connection = createMessageConnection(this.child.stdout, this.child.stdin);
    this.connection.onError((error) => this.faults.push(error));
    this.connection.onNotification((method, params) => {
      if (method === 'window/logMessage') this.faults.push(params);
      this.notices.push({ method, ...params });
    });
    this.connection.onRequest('window/workDoneProgress/create', ({ token }: { token: string }) => {
      this.connection.onProgress({} as never, token, (value: Notice['value']) =>
        this.notices.push({ method: '$/progress', value }),
      );
      return null;
    });
    this.connection.listen();
  }

  async start(): Promise<this> {
    const capabilities = { window: { workDoneProgress: true } };
    await this.connection.sendRequest('initialize', { processId: null, rootUri: uriOf(''), capabilities });
    await this.connection.sendNotification('initialized', {});
    return this;
  }

  open(name: string, text: string): Editor {
    const buffer = new Editor(this, name.includes(':') ? name : uriOf(name), text);
    this.buffers.push(buffer);
    return buffer;
  }
}

let versions = 0;

class Editor {
  private version = ++versions;
  private since = 0;

  constructor(
    private readonly client: Client,
    readonly uri: string,
    public text: string,
  ) {
    this.notify('didOpen', { textDocument: { uri, languageId: 'laminar', version: this.version, text } });
  }

  private get document(): TextDocument {
    return TextDocument.create(this.uri, '', 0, this.text);
  }

  /** What the server has said since the last change, save or `mark`. */
  get notices(): Notice[] {
    const { uri, version } = this;
    return this.client.notices.slice(this.since).filter((notice) => notice.uri === uri && notice.version === version);
  }

  mark(): void {
    this.since = this.client.notices.length;
  }

  notify(method: string, params: object = {}): void {
    this.mark();
    void this.client.connection.sendNotification(`textDocument/${method}`, {
      textDocument: { uri: this.uri, version: this.version },
      ...params,
    });
  }

  change(text: string): this {
    const range = { start: { line: 0, character: 0 }, end: this.document.positionAt(this.text.length) };
    [this.text, this.version] = [text, ++versions];
    this.notify('didChange', { contentChanges: [{ range, text }] });
    return this;
  }

  save(): this {
    this.notify('didSave');
    return this;
  }

  apply(edits: lsp.TextEdit[]): this {
    return this.change(TextDocument.applyEdits(this.document, edits));
  }

  diagnostics(): Promise<lsp.Diagnostic[]> {
    return eventually(() => this.notices.findLast((notice) => notice.diagnostics)!.diagnostics!);
  }

  verdict(): Promise<string> {
    return eventually(() => this.notices.find((notice) => notice.verdict)!.verdict!);
  }

  /** The position of the `^` in a piece of the text. */
  at(piece: string): lsp.Position {
    const start = this.text.indexOf(piece.replace('^', ''));
    expect(start, piece).toBeGreaterThanOrEqual(0);
    return this.document.positionAt(start + piece.indexOf('^'));
  }

  ask<Result>(method: string, params: object = {}): Promise<Result> {
    return this.client.connection.sendRequest(`textDocument/${method}`, { textDocument: { uri: this.uri }, ...params });
  }

  hover(piece: string): Promise<string> {
    return eventually(async () => {
      const hover = await this.ask<{ contents: lsp.MarkupContent } | null>('hover', { position: this.at(piece) });
      expect(hover?.contents.value ?? '').not.toContain('still being');
      return hover?.contents.value ?? '';
    });
  }

  async definition(piece: string): Promise<[string, lsp.Position] | undefined> {
    const location = await this.ask<lsp.Location | null>('definition', { position: this.at(piece) });
    return location ? [location.uri, location.range.start] : undefined;
  }

  async complete(marked: string): Promise<string[]> {
    this.change(marked.replace('^', ''));
    const items = await this.ask<lsp.CompletionItem[]>('completion', { position: this.at(marked) });
    return items.map(({ label }) => label);
  }
}

const RACY = 'var x: int = 0;\nexport proc P() {\n  var t: int;\n  t := x;\n  x := t + 1;\n}\n';
const WRONG = 'var x: int = 0;\ninvariant x == 0;\nexport proc P(n: int) {\n  x := n;\n}\n';
const PROGRAM = `import "std/lock.lam";
type Id;
datatype A { MkA(size: int) }
datatype B { MkB(size: bool), Nil }
const N: int = 3;
var x@[0,2]: int = 0;
function twice(x: int): int { x + x }
action INC() { x := x + 1; }
right action WAIT() { assume true; }
proc Inc() refines INC { atomic { x := x + 1; } }
export proc Use@2(id: Id, b: B) {
  var t: int = twice(N);
  if (b is MkB && b.size) { var t: int = t + 1; assert t > 0; }
  Loop: while (t > 0) { break Loop; }
  assert forall t: int :: let u = t :: u == t;
  call Acquire();
  call Release();
}
`;
const LOCKED = readFileSync('proofs/locked-increment.lam', 'utf8');
const SCRIPT = 'program "locked.lam";\nmutex held protects x;\nassert before == before at Write;\nreduce;\nqed;\n';

let client: Client;
beforeAll(async () => {
  client = await new Client(['--stdio', `--clientProcessId=${process.pid}`, '--jobs', '1', '--no-cache']).start();
  writeFileSync(join(folder, 'locked.lam'), LOCKED);
});
afterEach(() => {
  for (const buffer of client.buffers.splice(0)) buffer.notify('didClose');
  expect(client.faults.splice(0)).toEqual([]);
});
afterAll(() => {
  client.child.kill();
  rmSync(folder, { recursive: true });
});

describe('errors', () => {
  test('follow the text, in UTF-16 columns, with CRLF and a byte-order mark', async () => {
    const buffer = client.open('typed ü.lam', '\ufeff/* 😀 */ var x: int = y;\r\n/* 😀😀 */ init z;\r\n');
    const ranges = (await buffer.diagnostics()).map(({ range }) => range);
    expect(ranges).toEqual([
      { start: buffer.at('^y;'), end: buffer.at('y^;') },
      { start: buffer.at('^z;'), end: buffer.at('z^;') },
    ]);
    expect(await buffer.change('var x: int').diagnostics()).toMatchObject([{ code: 'syntax', severity: 1 }]);
    expect(await buffer.change(WRONG).diagnostics()).toEqual([]);
  });

  test('of an unsaved import show in the importer', async () => {
    writeFileSync(join(folder, 'inner.lam'), 'const N: int;');
    writeFileSync(join(folder, 'middle.lam'), 'import "inner.lam";');
    const outer = client.open('outer.lam', '\nimport "middle.lam";\nvar x: int = N;');
    expect(await outer.verdict()).toBe('verified');
    const inner = client.open('inner.lam', 'const N: int;');
    outer.mark();
    inner.change('const N: Int;');
    const [{ range, message, relatedInformation }] = await outer.diagnostics();
    expect([range.start, message]).toEqual([outer.at('^import'), expect.stringContaining('in inner.lam:1')]);
    expect(relatedInformation![0].location).toMatchObject({ uri: inner.uri, range: { start: inner.at('^Int') } });
    outer.mark();
    client.buffers.pop()!.notify('didClose');
    expect(await outer.verdict()).toBe('verified');
  });

  test('of an untitled buffer, whose imports start at the root', async () => {
    const buffer = client.open('untitled:Untitled-1', SCRIPT.replace('qed;\n', ''));
    expect(await buffer.verdict()).toBe('failed');
    expect(await buffer.diagnostics()).toMatchObject([{ code: 'incomplete' }]);
  });

  test('no input stops the server', async () => {
    const buffer = client.open('deep.lam', `axiom ${'('.repeat(990)}true${')'.repeat(990)};`);
    expect(await buffer.verdict()).toBe('verified');
    buffer.change(`const c: bool; axiom ${'c && '.repeat(15_000)}c;`);
    expect(await buffer.definition('&& ^c;')).toEqual([buffer.uri, buffer.at('^c:')]);
    expect(await buffer.change(`axiom ${'('.repeat(5000)}`).diagnostics()).toMatchObject([{ code: 'limit' }]);
    execFileSync('mkfifo', [join(folder, 'pipe.lam')]);
    expect(await buffer.change('import "pipe.lam";').diagnostics()).toMatchObject([{ code: 'name' }]);
    const script = client.open('odd.proof', '');
    for (const text of ['', '\0\ud800 }', 'import ".";', 'program "odd.proof"; at {', 'proc P( { call .', '/*']) {
      for (const odd of [buffer.change(text), script.change(text)])
        for (const method of ['hover', 'definition', 'completion', 'documentSymbol', 'formatting'])
          await odd.ask(method, { position: { line: 9, character: 99 } });
    }
    expect(await buffer.ask('hover', { textDocument: { uri: 'file:///closed.lam' } })).toBeNull();
  });
});

describe('verification', () => {
  test('runs on open and on save, with progress and a counterexample', async () => {
    const buffer = client.open('wrong.lam', WRONG);
    expect(await buffer.verdict()).toBe('failed');
    const [{ code, message, relatedInformation }] = await buffer.diagnostics();
    expect([code, relatedInformation![0].location.uri]).toEqual(['invariant', buffer.uri]);
    expect(message).toMatch(/\n.*\bn = /);
    await eventually(() => {
      const progress = client.notices.flatMap(({ value }) => value ?? []);
      expect(progress).toContainEqual(expect.objectContaining({ kind: 'begin', title: 'Verifying wrong.lam' }));
      expect(progress.at(-1)!.kind).toBe('end');
    });
    expect(await buffer.change(WRONG.replace(':= n', ':= 0')).save().verdict()).toBe('verified');
    expect(await buffer.diagnostics()).toEqual([]);
  });

  test('of a program is that of the script which names it', async () => {
    const program = client.open('locked.lam', LOCKED);
    expect(await program.verdict()).toBe('failed');
    program.mark();
    const script = client.open('locked.proof', SCRIPT);
    expect([await script.verdict(), await program.verdict()]).toEqual(['verified', 'verified']);
    expect(await program.diagnostics()).toEqual([]);
    program.mark();
    script.change('program "locked.lam";').save();
    expect(await program.verdict()).toBe('failed');
    expect(await program.diagnostics()).toMatchObject([{ severity: 3 }]);
  });

  test('is cancelled by an edit or a save, and no solver outlives the input', async () => {
    const log = join(folder, 'solvers');
    writeFileSync(log, '');
    const hangs = `#!/bin/sh\nread line || exit\necho $$ >> '${log}'\nexec sleep 100\n`;
    writeFileSync(join(folder, 'z3'), hangs, { mode: 0o755 });
    const env = { ...process.env, PATH: folder + delimiter + process.env.PATH };
    const own = await new Client(['--solver', 'z3', '--jobs', '1', '--no-cache'], env).start();
    const started = (count: number): Promise<number> =>
      eventually(() => Number(readFileSync(log, 'utf8').match(/\d+/g)![count - 1].trim()));
    const ended = (pid: number): Promise<void> =>
      eventually(() => expect(() => process.kill(pid, 0), `process ${pid}`).toThrow());
    try {
      const buffer = own.open('hangs.lam', WRONG);
      const first = await started(1);
      buffer.change(`${WRONG}\n`);
      await ended(first);
      buffer.save();
      const second = await started(2);
      buffer.save();
      await ended(second);
      const third = await started(3);
      own.child.stdin.end();
      expect(await once(own.child, 'exit')).toEqual([1, null]);
      // Where nothing reaps orphans, a killed process stays listed.
      await eventually(() =>
        expect(execFileSync('ps', ['-eo', 'pid=,stat=']).toString()).not.toMatch(new RegExp(`^ *${third} +[^Z ]`, 'm')),
      );
      expect(own.notices.filter(({ verdict, diagnostics }) => verdict ?? diagnostics?.length)).toEqual([]);
    } finally {
      own.child.kill();
    }
  });
});

describe('a verdict follows what the file reads', () => {
  const USER = 'import "lib.lam";\nproc main() { assert N == 1; }';
  const lib = (value: number): string => `const N: int = ${value};`;
  const write = (name: string, text: string): void => writeFileSync(join(folder, name), text);
  /** A folder with lib.lam, and a link to it. */
  const linked = (name: string, value = 1): void => {
    mkdirSync(join(folder, name));
    symlinkSync(name, join(folder, `${name}-link`));
    write(`${name}/lib.lam`, lib(value));
  };
  const after = (buffer: Editor, act: () => unknown): Promise<string> => {
    buffer.mark();
    act();
    return buffer.verdict();
  };

  test.each([
    ['a', 'a-link', 'a'],
    ['b', 'b', 'b-link'],
  ])('in %s, opened under %s, with its import under %s', async (name, own, other) => {
    linked(name);
    const [user, imported] = [client.open(`${own}/user.lam`, USER), client.open(`${other}/lib.lam`, lib(1))];
    expect([await user.verdict(), await imported.verdict()]).toEqual(['verified', 'verified']);
    expect(await user.definition('^N')).toEqual([imported.uri, imported.at('^N')]);
    user.mark();
    imported.change('const M: int;');
    expect(await user.diagnostics()).toMatchObject([{ code: 'name' }]);
    write(`${name}/lib.lam`, lib(2));
    expect(await after(user, () => imported.change(lib(2)).save())).toBe('failed');
  });

  test('on disk, though the client watches nothing', async () => {
    linked('disk');
    const user = client.open('disk-link/user.lam', USER);
    expect(await user.verdict()).toBe('verified');
    expect(await after(user, () => write('disk/lib.lam', lib(2)))).toBe('failed');
    expect(await after(user, () => rmSync(join(folder, 'disk/lib.lam')))).toBe('invalid');
    write('disk/new', 'import "deeper.lam";');
    write('disk/deeper.lam', lib(1));
    expect(await after(user, () => renameSync(join(folder, 'disk/new'), join(folder, 'disk/lib.lam')))).toBe(
      'verified',
    );
    expect(await after(user, () => write('disk/deeper.lam', lib(3)))).toBe('failed');
    linked('elsewhere');
    const relink = () => renameSync(join(folder, 'elsewhere-link'), join(folder, 'disk-link'));
    expect(await after(user, relink)).toBe('verified');
  });

  test('through scripts: their programs, those of a program, and those of an import', async () => {
    linked('scripts');
    const program =
      'var x: int = 0;\naction INC() { x := x + 1; }\nexport proc Inc() refines INC { atomic { x := x + 1; } }';
    const [proof, unfinished] = ['program "inc.lam";\nqed;', 'program "inc.lam";'];
    write('scripts/inc.lam', program);
    write('scripts/inc.proof', proof);
    const script = client.open('scripts/other.proof', proof);
    expect(await script.verdict()).toBe('verified');
    expect(await after(script, () => write('scripts/inc.lam', program.replace('1; } }', '2; } }')))).toBe('failed');
    client.buffers.pop()!.notify('didClose');

    write('scripts/inc.lam', program);
    const user = client.open(
      'scripts/user.lam',
      'import "inc.lam" by "inc.proof";\nexport proc Use@2() { call Inc(); }',
    );
    expect(await user.verdict()).toBe('verified');
    expect(await after(user, () => write('scripts/inc.proof', unfinished))).toBe('failed');

    const locked = client.open('scripts/locked.lam', LOCKED);
    expect(await locked.verdict()).toBe('failed');
    expect(await after(locked, () => write('scripts/new.proof', SCRIPT))).toBe('verified');
    expect(await after(locked, () => rmSync(join(folder, 'scripts/new.proof')))).toBe('failed');
  });

  test('and nothing else', async () => {
    linked('quiet');
    const user = client.open('quiet/user.lam', USER);
    await user.verdict();
    user.mark();
    write('quiet/other.lam', lib(2));
    write('quiet/other.proof', 'program "other.lam";');
    execFileSync('mkfifo', [join(folder, 'quiet/pipe.proof')]);
    await new Promise((resolve) => setTimeout(resolve, 1200));
    expect(user.notices).toEqual([]);
    expect(await user.save().verdict()).toBe('verified');
  });
});

describe('a program', () => {
  test('hover says what the thread knows at a statement', async () => {
    const buffer = client.open(
      'known.lam',
      'var x: int = 0;\ninvariant x >= 0;\nexport proc P() {\n  var t: int;\n  t := x;\n  yield x >= t;\n  assert t >= 0;\n}\n',
    );
    expect(await buffer.hover('^yield')).toMatch(/Known in P at layer 1[^]*x >= 0[^]*Forgotten[^]*line 5 +t == x/);
    expect(await buffer.hover('assert ^t')).toMatch(/t: int[^]*yield, line 6 +x >= t/);
    expect(await buffer.hover('invariant ^x')).not.toContain('Known');
    expect(await buffer.change(buffer.text.replace('x >= t', 'x >=')).hover('^yield')).toBe('');
  });

  test('hover gives types, layers and mover types', async () => {
    const buffer = client.open('hover.lam', PROGRAM);
    expect(await buffer.hover('var ^x@')).toMatch(/var x@\[0,2\]: int[^]*real at layers 1 to 2, hidden above layer 2/);
    expect(await buffer.hover(':: ^u ==')).toContain('let u: int');
    expect(await buffer.hover('b.^size')).toContain('size: bool');
    expect(await buffer.hover('^WAIT')).toContain('**right mover** (declared)');
    expect(await buffer.hover('^Release')).toMatch(/layer 1[^]*`RELEASE`[^]*\*\*left mover\*\* \(declared\)/);
    expect(await buffer.hover('^atomic')).toContain('**both mover** at layer 1 (inferred)');
    expect(await buffer.change('var x: int; rely old(x) <= x;').hover('old(^x')).toContain('var x: int');
    expect(await buffer.change(RACY).hover('^x := t')).toContain('**non-mover** at layer 1 (inferred)');
    buffer.change('var x: int; action A() { x := 1; } action B() { x := 2; } proc main() { call A(); call B(); }');
    expect(await buffer.hover('call ^A')).toContain('**non-mover** at layer 1 (inferred)');
  });

  test('definitions respect scopes', async () => {
    const buffer = client.open('names.lam', PROGRAM);
    for (const [use, declaration] of [
      ['{ ^x + x', 'twice(^x'],
      ['{ ^x := x', 'var ^x@'],
      ['= ^t + 1', 'var ^t: int = twice'],
      ['assert ^t > 0', 'var ^t: int = t +'],
      ['while (^t', 'var ^t: int = twice'],
      ['u == ^t', 'forall ^t'],
      ['^u == t', 'let ^u'],
      ['^twice(N', 'function ^twice'],
      ['(^N)', 'const ^N'],
      ['id: ^Id', 'type ^Id'],
      ['is ^MkB', '{ ^MkB'],
      ['b.^size', '^size: bool'],
      ['refines ^INC', 'action ^INC'],
      ['break ^Loop', '^Loop:'],
    ])
      expect(await buffer.definition(use), use).toEqual([buffer.uri, buffer.at(declaration)]);
    for (const use of ['call ^Acquire', '"std/^lock'])
      expect((await buffer.definition(use))![0]).toMatch(/lang\/std\/lock\.lam$/);
    buffer.change('proc P(v: int) { yield P[self].v == 0; }');
    expect(await buffer.definition('.^v')).toEqual([buffer.uri, buffer.at('(^v')]);
  });

  test('the outline', async () => {
    const symbols = await client.open('outline.lam', PROGRAM).ask<lsp.DocumentSymbol[]>('documentSymbol');
    const names = (list: lsp.DocumentSymbol[] = []): string =>
      list.map(({ name, children }) => (children?.length ? `${name}(${names(children)})` : name)).join(' ');
    expect(names(symbols)).toBe('Id A(MkA(size)) B(MkB(size) Nil) N x twice INC WAIT Inc Use(Loop)');
  });

  test('completion, in text that does not parse', async () => {
    const buffer = client.open('complete.lam', '');
    const head = `${PROGRAM}proc Q(p@1, q: map<int, Id>) returns (r: int) {\n  var a, c: int;\n  if (*) { var gone: int; }\n`;
    for (const [tail, offered, withheld] of [
      ['while (forall k: int :: tw^', 'p q r a c k x twice lockOwner self', 'gone t bool Inc yield'],
      ['^', 'a x yield while', 'proc'],
      ['call ^', 'Inc INC Acquire', 'while'],
      ['var v: ^', 'Id int B', 'x'],
      ['assert q.^', 'size', 'x'],
      ['Out: while (*) { break ^', 'Out', 'Loop'],
      ['}\n^', 'proc invariant rely', 'a yield'],
      ['}\nvar s: set<int> = {^', 'N', 'proc'],
      ['}\ninvariant ^', 'x N', 'p a'],
      ['}\nproc R(n: int) refines INC;\nrely ^', 'x old self', 'n p a'],
      ['}\nproc R() refines ^', 'INC', 'Inc'],
      ['}\nproc R(n: int) requires ^', 'n x', 'p'],
    ]) {
      const labels = await buffer.complete(head + tail);
      expect(labels, tail).toEqual(expect.arrayContaining(offered.split(' ')));
      expect(labels.filter((label) => withheld.split(' ').includes(label))).toEqual([]);
    }
    expect(await buffer.complete(`${head}// a^`)).toEqual([]);
  });

  test('formatting', async () => {
    const buffer = client.open('format.lam', 'var  x:int=0; // 😀\r\n');
    expect(buffer.apply(await buffer.ask('formatting')).text).toBe('var x: int = 0; // 😀\r\n');
    expect(await buffer.ask('formatting')).toEqual([]);
    expect(await buffer.change('var  x:').ask('formatting')).toBeNull();
  });

  const around = (body: string, layer = ''): string => `var x: int = 0;\nexport proc P${layer}() {${body}}\n`;
  test.each([
    ['with tabs, CRLF and a label', around('\n\tx := 1;\n\t«yield;\n\t»L: x := 2;\n').replaceAll('\n', '\r\n')],
    ['within a line', around(' x := 1; /* 😀 */ «yield; »if (x == 0) { } ')],
    ['before `else if`', around(' x := 1; if (*) { } else «{ yield; »if (x == 0) { }« }» ')],
    [
      'for the condition of a loop',
      around('\n  while (x == 0) {\n    yield@2;\n«    yield@1;\n»  }\n  yield;\n  x := 1;\n', '@2'),
    ],
    ['at every layer that lacks it', around(' x := 1; «yield; »x := 2; ', '@3')],
    ['at some layers', around(' x := 1; yield@1; «yield@[2,3]; »x := 2; ', '@3')],
  ])('the quick fix adds a yield %s', async (_, marked) => {
    const buffer = client.open('fix.lam', marked.replace(/«[^»]*»/g, ''));
    expect(await buffer.verdict()).toBe('failed');
    const { range } = (await buffer.diagnostics()).find(({ code }) => code === 'yield')!;
    const [action] = await buffer.ask<lsp.CodeAction[]>('codeAction', { range, context: { diagnostics: [] } });
    expect(buffer.apply(action.edit!.changes![buffer.uri]).text).toBe(marked.replace(/[«»]/g, ''));
    expect(await buffer.ask('codeAction', { range, context: { diagnostics: [] } })).toEqual([]);
    await buffer.save().verdict();
    expect((await buffer.diagnostics()).filter(({ code }) => code === 'yield')).toEqual([]);
  });
});

describe('a script', () => {
  test('hover shows the program after the step, saved or not', async () => {
    const script = client.open('hover.proof', SCRIPT);
    const after = async (piece: string): Promise<string> => (await script.hover(piece)).split('after this step')[1];
    expect(await after('^mutex')).toContain('Read: atomic { assert owner == self; before := x; }');
    expect(await after('^reduce')).toContain('// also Read, Write, Release');
    script.change('program "locked.lam";\nabstract read x at Read;\nhoist Nowhere;');
    expect(await after('^abstract')).toContain('Read: havoc before;');
    expect(await script.hover('^hoist')).toContain('does not get past');
  });

  test('definitions lead into the program', async () => {
    const program = client.open('small.lam', RACY.replace('t := x', 'Read: t := x'));
    const text = `program "small.lam";\nintroduce g: int = 0 { at P.Read' { g := t; } };\nassert x > g at P_1;\ninline P;`;
    const script = client.open('small.proof', text);
    for (const [use, declaration] of [
      ['"^small', '^var x'],
      ['.^Read', '^Read:'],
      [':= ^t', 'var ^t'],
      ['assert ^x', 'var ^x'],
      ['^P_1', '^x := t'],
      ['inline ^P', 'proc ^P'],
    ])
      expect(await script.definition(use), use).toEqual([program.uri, program.at(declaration)]);
    expect(await script.definition('> ^g')).toEqual([script.uri, script.at('^g:')]);
    expect((await script.ask<lsp.DocumentSymbol[]>('documentSymbol')).at(-1)!.name).toBe('inline P');
  });

  test('completion offers tactics, labels and variables', async () => {
    const script = client.open('complete.proof', '');
    for (const [tail, offered] of [
      ['re^', 'reduce qed'],
      ['abstract read x at Read, ^', 'Write Inc'],
      ['inline ^', 'Inc'],
      ['invariant ^', 'x held owner'],
      ['abstract Read to { havoc ^', 'before'],
    ]) {
      const labels = await script.complete(`program "locked.lam";\nmutex held;\n${tail}`);
      expect(labels, tail).toEqual(expect.arrayContaining(offered.split(' ')));
    }
  });
});

describe('the life cycle', () => {
  const initialize = { method: 'initialize', params: { processId: null, rootUri: null, capabilities: {} } };
  const hover = { method: 'textDocument/hover', params: { textDocument: { uri: uriOf('early.lam') } } };
  const textDocument = { uri: uriOf('early.lam'), languageId: 'laminar', version: 1, text: 'var' };
  const open = { method: 'textDocument/didOpen', params: { textDocument }, id: undefined };
  const [shutdown, exit] = [{ method: 'shutdown' }, { method: 'exit', id: undefined }];
  const outline = { ...hover, method: 'textDocument/documentSymbol' };

  /** Sends all at once. An answer is its error code, or `null`, or `ok`. */
  test.each([
    ['requests before `initialize`', [hover, { method: 'none' }, shutdown, exit], [-32002, -32002, -32002], 1],
    ['notifications before it', [open, initialize, outline, exit], ['ok', null], 1],
    ['a second `initialize`', [initialize, initialize, exit], ['ok', -32600], 1],
    ['a bad `initialize`', [{ method: 'initialize', params: {} }, hover, initialize, exit], [-32602, -32002, 'ok'], 1],
    ['after `shutdown`', [initialize, shutdown, open, hover, shutdown, exit], ['ok', null, -32600, -32600], 0],
    ['input that ends after `shutdown`', [initialize, shutdown], ['ok', null], 0],
    ['`exit` alone', [exit], [], 1],
  ])('%s', (_, messages, answers, status) => {
    const input = messages
      .map((message, id) => JSON.stringify({ jsonrpc: '2.0', id, ...message }))
      .map((body) => `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
    const run = laminar(['lsp'], '.', {}, input.join(''));
    const replies = run.stdout
      .split(/Content-Length: \d+\s+/)
      .slice(1)
      .map((body) => JSON.parse(body))
      .sort((a, b) => a.id - b.id);
    expect(replies.map(({ error, result }) => error?.code ?? (result && 'ok'))).toEqual(answers);
    expect([run.status, run.stderr]).toEqual([status, '']);
  });
});

test('it exits on `exit`', async () => {
  await client.connection.sendRequest('shutdown');
  void client.connection.sendNotification('exit');
  expect(await once(client.child, 'exit')).toEqual([0, null]);
});
