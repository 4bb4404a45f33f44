// Packs lang/vscode as an extension that needs nothing installed beside it: `node scripts/vsix.js [FILE]`.
// The format is a zip with two manifests. The official packer would add over a hundred packages to every install.
import { build } from 'esbuild';
import { zipSync } from 'fflate';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const SOURCE = 'lang/vscode';
const [target = 'dist/laminar.vsix'] = process.argv.slice(2);

const json = (path) => JSON.parse(readFileSync(path, 'utf8'));
// The editor replaces an extension only by a newer one, so it has Laminar's version.
const manifest = { ...json(join(SOURCE, 'package.json')), version: json('package.json').version };

const { outputFiles, metafile } = await build({
  entryPoints: [join(SOURCE, manifest.main)],
  bundle: true,
  minify: true,
  keepNames: true,
  platform: 'node',
  target: 'node18',
  external: ['vscode'],
  write: false,
  metafile: true,
  logLevel: 'warning',
});

/** The licences of the packages in the bundle. */
function notices() {
  const folders = Object.keys(metafile.inputs).flatMap(
    (path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  return [...new Set(folders)]
    .map((folder) => {
      const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
      return `${json(join(folder, 'package.json')).name}\n\n${readFileSync(join(folder, licence), 'utf8')}`;
    })
    .join('\n\n');
}

const escaped = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

const VSIX_MANIFEST = `<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="${manifest.name}" Version="${manifest.version}" Publisher="${manifest.publisher}"/>
    <DisplayName>${escaped(manifest.displayName)}</DisplayName>
    <Description xml:space="preserve">${escaped(manifest.description)}</Description>
    <Categories>${escaped(manifest.categories.join())}</Categories>
    <Properties>
      <Property Id="Microsoft.VisualStudio.Code.Engine" Value="${escaped(manifest.engines.vscode)}"/>
    </Properties>
    <License>extension/LICENSE.txt</License>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets>
    <Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/>
  </Assets>
</PackageManifest>
`;

const CONTENT_TYPES = `<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension=".js" ContentType="application/javascript"/>
  <Default Extension=".json" ContentType="application/json"/>
  <Default Extension=".txt" ContentType="text/plain"/>
  <Default Extension=".vsixmanifest" ContentType="text/xml"/>
</Types>
`;

const { languages, grammars } = manifest.contributes;
const named = [...languages.map(({ configuration }) => configuration), ...grammars.map(({ path }) => path)];
const inside = (path) => `extension/${path.replace(/^\.\//, '')}`;
const files = {
  'extension.vsixmanifest': VSIX_MANIFEST,
  '[Content_Types].xml': CONTENT_TYPES,
  'extension/package.json': JSON.stringify(manifest, undefined, 2),
  'extension/LICENSE.txt': readFileSync('LICENSE'),
  'extension/ThirdPartyNotices.txt': notices(),
  [inside(manifest.main)]: outputFiles[0].contents,
  ...Object.fromEntries(named.map((path) => [inside(path), readFileSync(join(SOURCE, path))])),
};

mkdirSync(dirname(target), { recursive: true });
writeFileSync(
  target,
  zipSync(Object.fromEntries(Object.entries(files).map(([name, data]) => [name, Buffer.from(data)]))),
);
console.error(`wrote ${target}`);
