// Writes the API reference into dist/reference.
import { join } from 'node:path';
import { installIn, manifestIn, PACKAGES, ROOT } from '../run.js';

const HERE = join(ROOT, 'scripts/reference');
const EVERYDAY = 'Everyday calls';
const TOOLKIT = 'Toolkit for packs';
const GROUPS = {
  [EVERYDAY]: `createKeyslot loadKeyslot allPacks readCertificate readRequest readCrl createCertificate createRequest createCrl
    createTrustStore signFile verifyFile`,
  'What they give':
    'Keyslot Key Entry Certificate CertificateRequest Crl TrustStore ValidPath VerifiedFile FileSigner KeyslotError',
  'Other calls':
    'itemOf sortChain sshFingerprint summarize summaryRows signatureFormats signatureFormatOf webCryptoPlatform',
  'Making a pack': `definePack Pack PackHost HostKeys PACK_API_VERSION KeyMethod MethodFlags Slots SlotTypes defineSlot Registry Engine
    Format SignatureFormat Store Services defineToken`,
};

installIn(HERE);
const { Application, Comment, CommentTag, Converter, ReflectionKind } = await import('typedoc');

// The first module that exports a thing gets its page, so an application's come first.
const modules = ['keyslot', ...PACKAGES.filter((folder) => folder !== 'keyslot')].flatMap((folder) => {
  const { name, exports } = manifestIn(join(ROOT, 'packages', folder));
  return Object.entries(exports)
    .filter(([, { types }]) => types)
    .map(([path, { types }]) => ({
      name: name + path.slice(1),
      file: join(ROOT, 'packages', folder, types.default),
    }));
});

const app = await Application.bootstrap({
  name: 'Keyslot',
  entryPoints: modules.map(({ file }) => file.replaceAll('\\', '/')),
  tsconfig: join(HERE, 'tsconfig.json'),
  readme: join(HERE, 'front-page.md'),
  disableSources: true,
  sortEntryPoints: false,
  groupOrder: [...Object.keys(GROUPS), 'Options and other types', TOOLKIT, '*'],
  navigation: { includeGroups: true, includeFolders: false },
  // A type that is only mentioned is shown where it is used.
  validation: { notExported: false, notDocumented: true },
  requiredToBeDocumented: ['Class', 'Function', 'Interface', 'TypeAlias', 'Variable'],
  treatValidationWarningsAsErrors: true,
});

function groupOf(reflection, moduleName) {
  const named = Object.keys(GROUPS).find((group) => GROUPS[group].split(/\s+/).includes(reflection.name));
  const target = reflection.tryGetTargetReflectionDeep?.() ?? reflection;
  const isType = target.kindOf([ReflectionKind.Interface, ReflectionKind.TypeAlias]);
  return (
    named ??
    (isType ? 'Options and other types' : /^(keyslot|@keyslot\/core)$/.test(moduleName) ? TOOLKIT : undefined)
  );
}

app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
  for (const [index, module] of project.children.entries()) {
    module.name = modules[index].name;
    for (const child of module.children ?? []) {
      const group = groupOf(child, module.name);
      if (group)
        (child.comment ??= new Comment()).blockTags.push(
          new CommentTag('@group', [{ kind: 'text', text: group }]),
        );
    }
  }
});

const project = await app.convert();
const grouped = project?.children[0].groups.find(({ title }) => title === EVERYDAY)?.children.length;
if (grouped !== GROUPS[EVERYDAY].split(/\s+/).length)
  throw new Error(`"${EVERYDAY}" names something that keyslot does not export.`);
app.validate(project);
await app.generateDocs(project, join(ROOT, 'dist/reference'));
process.exitCode = app.logger.hasErrors() || app.logger.hasWarnings() ? 1 : 0;
