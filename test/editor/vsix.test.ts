// The archive that `code --install-extension` takes.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join, posix } from 'node:path';
import { XMLParser } from 'fast-xml-parser';
import { strFromU8, unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { scratch } from '../support/cli.js';

test('the extension has all that its manifests name, and needs only the editor', () => {
  const target = join(scratch(), 'laminar.vsix');
  execFileSync(process.execPath, ['scripts/vsix.js', target], { stdio: 'pipe' });
  const files = unzipSync(readFileSync(target));
  const text = (name: string) => strFromU8(files[name]);
  const xml = (name: string) =>
    new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '' }).parse(text(name), true);

  const { Metadata, Assets } = xml('extension.vsixmanifest').PackageManifest;
  const { name, publisher, version, main, contributes, dependencies } = JSON.parse(text(Assets.Asset.Path));
  expect(Metadata.Identity).toMatchObject({ Id: name, Publisher: publisher, Version: version });
  expect([version, dependencies]).toEqual([JSON.parse(readFileSync('package.json', 'utf8')).version, undefined]);

  const named = JSON.stringify([main, contributes]).match(/(?<=")\.\/[^"]+/g)!;
  expect(Object.keys(files)).toEqual(
    expect.arrayContaining([Metadata.License, ...named.map((path) => posix.join('extension', path))]),
  );
  const typed = xml('[Content_Types].xml').Types.Default.map(({ Extension }) => Extension);
  expect(Object.keys(files).filter((file) => !typed.includes(posix.extname(file)))).toEqual(['[Content_Types].xml']);

  const required = Array.from(text(posix.join('extension', main)).matchAll(/\brequire\("([^"]+)"\)/g), ([, id]) => id);
  expect(new Set(required.filter((id) => !isBuiltin(id)))).toEqual(new Set(['vscode']));
  expect(text('extension/ThirdPartyNotices.txt')).toContain('vscode-languageclient');
});
