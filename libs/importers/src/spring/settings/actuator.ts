import { defined } from '../../draft.js';
import { basePathOf, copySettings, type Application } from '../application.js';
import type { Setting } from '../properties/setting.js';

const ACTUATOR = ['server', 'actuator'];
const LEVELS = ['none', 'read-only', 'unrestricted'] as const;

type Level = (typeof LEVELS)[number];

function levelOfSwitch(setting: Setting): Level | undefined {
  const enabled = setting.flag();
  return enabled === undefined ? undefined : enabled ? 'unrestricted' : 'none';
}

function isExposed(management: Setting, endpoint: string): boolean {
  const names = (list: string, usual: string[]) =>
    (management.get(`endpoints.web.exposure.${list}`).texts() ?? usual).some(
      (name) => name === '*' || name.toLowerCase() === endpoint,
    );
  return names('include', ['health']) && !names('exclude', []);
}

function accessTo(management: Setting, endpoint: string, usual: Level): Level {
  if (!isExposed(management, endpoint)) return 'none';
  const granted =
    management.get(`endpoint.${endpoint}.access`).choice(LEVELS) ??
    levelOfSwitch(management.get(`endpoint.${endpoint}.enabled`)) ??
    management.get('endpoints.access.default').choice(LEVELS) ??
    levelOfSwitch(management.get('endpoints.enabled-by-default')) ??
    usual;
  const most = management.get('endpoints.access.max-permitted').choice(LEVELS) ?? 'unrestricted';
  return LEVELS[Math.min(LEVELS.indexOf(granted), LEVELS.indexOf(most))]!;
}

/** A file that says nothing under `management` is taken to be of a gateway without the actuator. */
export function importActuator(application: Application): void {
  const { all, gateway, draft } = application;
  const management = all.get('management');
  const metrics = gateway.get('metrics');
  const verbose = gateway.get('actuator.verbose.enabled').flag();
  const port = management.get('server.port').scalar();
  if (!management.exists || port === -1) return void metrics.dismiss();

  const ownPort = port !== undefined && port !== (all.get('server.port').scalar() ?? 8080);
  const prefix = ownPort ? management.get('server.base-path').text() : basePathOf(application);
  const basePath = management.get('endpoints.web.base-path');
  const tags = management
    .get('metrics.tags')
    .entries()
    .concat(metrics.get('tags').entries())
    .filter((tag) => !tag.hasChildren)
    .map((tag) => [tag.name, tag.text() ?? '']);
  const actuator = defined({
    gateway: accessTo(management, 'gateway', 'none'),
    health: accessTo(management, 'health', 'read-only') !== 'none',
    prometheus: accessTo(management, 'prometheus', 'read-only') !== 'none',
    basePath: (prefix ?? '').replace(/\/$/, '') + (basePath.text() ?? '/actuator'),
    verbose,
    metricsPrefix: metrics.get('prefix').text(),
    metricsTags: tags.length > 0 ? Object.fromEntries(tags) : undefined,
  });
  draft.put(ACTUATOR, actuator, management);
  draft.trace([...ACTUATOR, 'basePath'], basePath);
  if (ownPort)
    copySettings(draft, management.get('server'), ACTUATOR, { port: 'port', address: 'host' });

  const exposure = management.get('endpoints.web.exposure.include');
  if (actuator.gateway === 'unrestricted' && !ownPort) {
    draft.warn(
      exposure,
      "the gateway endpoint lets every caller change routes: it is on the callers' port, and no filter or Spring Security guards it",
      'Set management.server.port, or management.endpoint.gateway.access to read-only',
    );
  }
  if (
    exposure.texts()?.includes('gateway') &&
    accessTo(management, 'gateway', 'read-only') !== actuator.gateway
  ) {
    draft.warn(
      exposure,
      'the gateway endpoint is exposed but grants no access, so it is off',
      'Set management.endpoint.gateway.access to read-only or unrestricted',
    );
  }
}
