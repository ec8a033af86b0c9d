import type { Subtree } from '../extensions/path-extensions.js';
import { rangeText } from '../extensions/name-constraints.js';
import { directoryName, type GeneralName, generalNameText } from '../names/general-name.js';
import { isWithin } from '../names/matching.js';
import type { Budget } from './budget.js';
import type { Candidate } from './candidate.js';
import { listText } from './untrusted.js';

// Name constraints: RFC 5280 section 6.1.3 (b) and (c). Holding a name against each CA's subtrees in turn
// gives what the RFC's intersections and unions do.

/** An address in the subject counts even beside alternative names, since mail programs show it. */
function namesOf({ certificate, subject, fields, limits }: Candidate): GeneralName[] {
  const addresses = certificate.subjectAttributes.flatMap(({ type, value }) =>
    type === 'emailAddress' ? { form: 'email', value, content: new Uint8Array() } : [],
  );
  const own = subject === '' ? [] : [directoryName(certificate.encodedSubject, limits)];
  return [...own, ...addresses, ...fields.altNames];
}

/** A long name takes as long to compare as many short ones. */
const weightOf = (names: readonly GeneralName[]) =>
  names.reduce((sum, { value }) => sum + 1 + (value.length >> 7), 0);

/** What is wrong with the names of `candidate` under the constraints of `issuer`. It completes "It has". */
export function nameBeyond(candidate: Candidate, issuer: Candidate, budget: Budget): string | undefined {
  const { permitted, excluded } = issuer.fields.nameConstraints ?? {};
  if (!permitted || !excluded) return undefined;
  const names = namesOf(candidate);
  budget.spendComparisons(weightOf(names) * weightOf([...permitted, ...excluded].map(({ base }) => base)));
  const text = (name: GeneralName) => generalNameText(name, candidate.limits);
  const baseText = ({ base }: Subtree) => (base.form === 'ip' ? rangeText(base.content) : text(base));

  for (const name of names) {
    const verdictsOf = (subtrees: readonly Subtree[], isExclusion: boolean) =>
      subtrees
        .filter(({ base }) => base.form === name.form)
        .map((subtree) => ({
          subtree,
          holds: subtree.isOdd ? undefined : isWithin(name, subtree.base, isExclusion),
        }));
    const [exclusions, permits] = [verdictsOf(excluded, true), verdictsOf(permitted, false)];
    const exclusion = exclusions.find(({ holds }) => holds);
    if (exclusion) return `the name ${text(name)}, and ${baseText(exclusion.subtree)} is excluded`;
    const isPermitted = permits.length === 0 || permits.some(({ holds }) => holds);
    if ([...exclusions, ...(isPermitted ? [] : permits)].some(({ holds }) => holds === undefined))
      return `the name ${text(name)}, which cannot be held against the constraints on its kind`;
    if (!isPermitted)
      return `the name ${text(name)}, and only ${listText(permits.map(({ subtree }) => baseText(subtree)))} ${permits.length === 1 ? 'is' : 'are'} permitted`;
  }
  return undefined;
}
