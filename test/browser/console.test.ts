// One file, so that every journey shares one Portico and one browser.
import { vi } from 'vitest';
import { apps } from './journeys/apps.js';
import { flows } from './journeys/flows.js';
import { onboarding } from './journeys/onboarding.js';
import { pages } from './journeys/pages.js';
import { releases } from './journeys/releases.js';
import { routes } from './journeys/routes.js';
import { settings } from './journeys/settings.js';
import { singleSignOn } from './journeys/single-sign-on.js';
import { shareStack } from './support/stack.js';

vi.setConfig({ testTimeout: 600_000 });

shareStack();

// The pages come first, while the demo tenant is as a new user finds it.
pages();
onboarding();
flows();
releases();
apps();
settings();
singleSignOn();
routes();
