import { isRecord } from '@portico/config';
import type { Draft } from '../draft.js';
import type { Setting } from '../spring/properties/setting.js';

const ZOOKEEPER = /^zookeeper:\/\/[^@]+$/;

/** Adds the ZooKeeper in which FizzGate looks providers up. Called for each Dubbo call. */
export function needDubboRegistry(settings: Setting, draft: Draft): void {
  const address = settings.get('fizz-dubbo-client.address');
  const servers = address.text() ?? '';
  if (!ZOOKEEPER.test(servers)) return;
  const { policies } = draft.document;
  const discovery = isRecord(policies) && isRecord(policies.discovery) ? policies.discovery : {};
  const registries = isRecord(discovery.registries) ? discovery.registries : {};
  if (registries.zookeeper) return;
  const zookeeper = { type: 'zookeeper', servers };
  // With a second registry, the one that `lb://` asks must be named.
  const usual = discovery.default ?? Object.keys(registries)[0];
  if (usual) draft.put(['policies', 'discovery', 'default'], usual);
  draft.put(['policies', 'discovery', 'registries', 'zookeeper'], zookeeper, address);
}
