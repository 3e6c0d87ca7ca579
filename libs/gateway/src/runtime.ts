import { AppDirectory } from './apps/app-directory.js';
import { withBuiltIns } from './builtins.js';
import type { Permissions, Runtime } from './compile/context.js';
import { TopicHost, type Coordinator } from './coordinator.js';
import type { Plugin } from './definitions/plugin.js';
import { Registry } from './definitions/registry.js';
import { silentLog, type Log } from './log.js';

export interface GatewayOptions {
  log?: Log;
  plugins?: readonly Plugin[];
  /** By default the agent-wide state is held in this process. */
  coordinator?: Coordinator;
  allow?: Permissions;
  facilities?: Runtime['facilities'];
}

/** Holds the agent-wide state of the built-ins and of these plugins. */
export class LocalCoordinator extends TopicHost {
  constructor(plugins?: readonly Plugin[]) {
    super(withBuiltIns(plugins));
  }
}

export function createRuntime(options: GatewayOptions): Runtime {
  return {
    log: options.log ?? silentLog,
    registry: new Registry(withBuiltIns(options.plugins)),
    hasPlugins: Boolean(options.plugins?.length),
    coordinator: options.coordinator ?? new LocalCoordinator(options.plugins),
    apps: new AppDirectory(),
    allow: options.allow ?? {},
    facilities: options.facilities ?? {},
  };
}
