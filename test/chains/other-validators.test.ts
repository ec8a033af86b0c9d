import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { folderWith, ROOT, SEED, spawn, withOpenssl, withTool } from '#support';
import { ANY_POLICY, NOW, pemOf } from '../support/pki.js';
import { randomChain } from '../support/random-chains.js';
import { outcome } from '../support/validating.js';

const COUNT = Number(process.env.CHAINS ?? 400);
const all = Array.from({ length: COUNT }, (_, i) => randomChain(SEED + i));

const isSelfIssued = (line, depth) => depth > 0 && line[depth].subject === line[depth - 1].subject;
const reachesExcluded = ({ ours }) =>
  /the name "\*\.a\.test", and "www\.a\.test" is excluded/.test(ours.message);

/** Every disagreement must have one of the explanations, and agreement must be common on both sides. */
async function compare(chains, theirVerdicts, explanations, optionsOf = ({ options }) => options) {
  const [tally, unexplained] = [{ yes: 0, no: 0 }, []];
  for (const [i, chain] of chains.entries()) {
    const [ours, theirs] = [await outcome(chain.leaf, [chain.root], optionsOf(chain)), theirVerdicts[i]];
    expect([undefined, 'UNTRUSTED']).toContain(ours.code);
    const agreement = !ours.code === (theirs === 'ok') ? (ours.code ? 'no' : 'yes') : undefined;
    const name =
      agreement ?? Object.entries(explanations).find(([, fits]) => fits({ ...chain, ours, theirs }))?.[0];
    if (name) tally[name] = (tally[name] ?? 0) + 1;
    else unexplained.push({ seed: SEED + i, ours: ours.message ?? 'ok', theirs });
  }
  if (process.env.CHAINS) console.log(tally);
  expect(unexplained).toEqual([]);
  expect(Math.min(tally.yes, tally.no)).toBeGreaterThan(chains.length / 5);
}

function opensslVerdict({
  leaf,
  root,
  options: { intermediates, crls, purpose, host, certificatePolicies: inputs },
}) {
  const cwd = folderWith({
    leaf: leaf.pem,
    root: root.pem + pemOf(crls ?? []),
    others: pemOf(intermediates),
  });
  const flags = [
    `verify -no-CApath -no-CAstore -CAfile root -attime ${NOW / 1000} -policy_check`,
    intermediates.length > 0 && '-untrusted others',
    crls && '-crl_check_all -extended_crl',
    { serverAuth: '-purpose sslserver', clientAuth: '-purpose sslclient' }[purpose],
    host && `-verify_hostname ${host}`,
    ...(inputs?.acceptable ?? [ANY_POLICY]).map((policy) => `-policy ${policy}`),
    inputs?.requireExplicit && '-explicit_policy',
    inputs?.inhibitMapping && '-inhibit_map',
    inputs?.inhibitAny && '-inhibit_any',
    'leaf',
  ];
  const { status, stderr } = spawn('openssl', flags.filter(Boolean).join(' ').split(' '), { cwd });
  return status === 0 ? 'ok' : /error \d+ at .*/.exec(stderr)?.[0];
}

withOpenssl('openssl verify', () => {
  test('agrees on random chains', () =>
    compare(all, all.map(opensslVerdict), {
      'OpenSSL compares a wildcard as plain text, though it reaches an excluded name': reachesExcluded,
    }));
});

withTool('go')("Go's crypto/x509", () => {
  test('agrees on random chains, apart from revocation and policies, which it lacks', () => {
    const chains = all.filter(({ options }) => !options.certificatePolicies);
    const input = JSON.stringify(
      chains.map(({ leaf, root, options: { intermediates, host, purpose } }) => ({
        ...{ leaf: leaf.pem, root: root.pem, intermediates: pemOf(intermediates), host, purpose, at: NOW },
      })),
    );
    const env = { GOCACHE: join(tmpdir(), 'keyslot-go-cache'), CGO_ENABLED: '0' };
    const { stdout } = spawn('go', ['run', join(ROOT, 'test/chains/verify.go')], { input, env });
    return compare(
      chains,
      JSON.parse(stdout),
      {
        'Go compares a wildcard as plain text, though it reaches an excluded name': reachesExcluded,
        'Go has no constraints on directory names': ({ specs, theirs }) =>
          /unhandled critical/.test(theirs) &&
          specs.some(({ permit, exclude }) => /dir:/.test([permit, exclude].join())),
        "Go ignores the leaf's key usage": ({ ours }) =>
          ours.reason === 'key-usage' && ours.certificate === ours.chain[0],
        'Go counts self-issued certificates towards a path length': ({ line, theirs }) =>
          /path length/.test(theirs) && line.some((_, depth) => isSelfIssued(line, depth)),
      },
      ({ options }) => ({ ...options, crls: undefined }),
    );
  });
});
