import { KeyslotError } from '../errors.js';
import { resolveName } from '../methods/hints.js';
import { nameOf, requireSlot } from '../methods/key-method.js';
import type { GenerateSettings } from '../methods/signing.js';
import { Slots } from '../methods/slots.js';
import { enforceAlgorithm } from '../settings/policy.js';
import { Key, type KeyHost } from './key.js';
import { dataFor } from './state.js';

/** Options of `generateKey`. */
export interface GenerateOptions extends GenerateSettings {
  /** Parameters, or a key, whose curve or group the new key shares. */
  parameters?: Key;
}

export async function generateKey(host: KeyHost, name: string, options: GenerateOptions): Promise<Key> {
  if (typeof options !== 'object' || (options as unknown) === null)
    throw new KeyslotError('INVALID_ARGUMENT', 'generateKey takes options, as in { bits: 4096 }.');
  const [method, { parameters, ...settings }] = resolveName(host.registry, name, options);
  const services = host.services();
  enforceAlgorithm(services.policy, nameOf(method));
  const template = parameters && dataFor(method, Key.stateOf(parameters), services);
  if (parameters) {
    requireSlot(method, Slots.paramDecode, 'have separate parameters');
    if (!template || Object.values<unknown>(settings).some((value) => value !== undefined)) {
      throw new KeyslotError(
        'INVALID_ARGUMENT',
        `"parameters" must be ${nameOf(method)} ones, and replace the other options.`,
      );
    }
    await parameters.checkAsync('parameters');
  }
  const data = await requireSlot(method, Slots.generate, 'be generated')(settings, services, template?.data);
  return new Key(host, { method, type: 'private', data });
}
