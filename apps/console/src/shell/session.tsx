import { Anchor, Center, Loader } from '@mantine/core';
import { useRouter } from 'next/router';
import { type ReactNode, useEffect, useRef } from 'react';
import { TenantIdContext, useQuery } from '@/api/hooks';
import { NoTenant } from '@/features/accounts/no-tenant';
import { defineMessages } from '@/i18n/messages';
import { DialogHost } from '@/ui/dialog-host';
import { useParam, useParams, withParams } from '@/ui/links';
import { ErrorState, type Loadable } from '@/ui/states';
import { hasUnsavedEdits } from '@/ui/unsaved-guard';
import { Frame } from './frame';
import { ScopeContext, TenantQuery, type Viewer, ViewerQuery } from './scope';

/** Notices a changed role or an ended login without a reload. */
const RECHECK_MS = 10_000;

const TENANT_KEY = 'portico.tenant';
const environmentKey = (tenantId: string) => `portico.environment.${tenantId}`;

const useText = defineMessages({
  ended: [
    'Your login has ended. Your edits stay here until you can save them.',
    '登录已失效。您的修改会保留在此页面，重新登录后即可保存。',
  ],
  logIn: ['Log in again in a new tab', '在新标签页中重新登录'],
});

function Waiting({ query }: { query: Loadable<unknown> }) {
  return (
    <Center h="100dvh" aria-busy={!query.error}>
      {query.error ? (
        <ErrorState message={query.error.message} onRetry={query.reload} />
      ) : (
        <Loader type="dots" />
      )}
    </Center>
  );
}

function LoginEnded() {
  const t = useText();
  return (
    <>
      {t.ended}{' '}
      <Anchor href="/login/" target="_blank" inherit underline="always">
        {t.logIn}
      </Anchor>
    </>
  );
}

function TenantSession({ viewer, children }: { viewer: Viewer; children: ReactNode }) {
  const { pathname } = useRouter();
  const params = useParams();
  const [, setEnvironment] = useParam('env');
  const query = useQuery(TenantQuery, {}, { every: RECHECK_MS });
  const tenant = query.data?.tenant;
  const environments = tenant?.environments ?? [];
  const remembered = environments.find(
    ({ name }) => tenant && name === localStorage.getItem(environmentKey(tenant.id)),
  );
  const fallback = remembered ?? environments.find((each) => each.permissions.includes('VIEW'));
  const environment = params.env ?? fallback?.name ?? environments[0]?.name ?? '';

  // The address always names both, so that a copied link opens the same view for others.
  useEffect(() => {
    if (!tenant) return;
    localStorage.setItem(TENANT_KEY, tenant.id);
    localStorage.setItem(environmentKey(tenant.id), environment);
    if (!params.tenant || !params.env) setEnvironment(environment, { tenant: tenant.id });
  }, [tenant?.id, environment, params.tenant, params.env]);

  if (!tenant) return <Waiting query={query} />;
  return (
    <ScopeContext value={{ viewer, tenant, environment }}>
      <DialogHost>
        <Frame
          offline={query.error?.code === 'UNAUTHENTICATED' ? <LoginEnded /> : query.error?.message}
          pageKey={[pathname, environment, params.id].join(' ')}
        >
          {children}
        </Frame>
      </DialogHost>
    </ScopeContext>
  );
}

/** Lets only members through, and settles the tenant and environment for the page. */
export function Session({ children }: { children: ReactNode }) {
  const router = useRouter();
  const asked = useParams().tenant;
  const query = useQuery(ViewerQuery, {}, { every: RECHECK_MS });
  // Going to the login page would throw unsaved edits away.
  const lastSeen = useRef<Viewer>(undefined);
  lastSeen.current = query.data?.viewer ?? lastSeen.current;
  const viewer = hasUnsavedEdits() ? lastSeen.current : query.data?.viewer;

  useEffect(() => {
    if (viewer !== null) return;
    void router.replace(
      withParams('/login/', { next: router.asPath === '/' ? null : router.asPath }),
    );
  }, [viewer]);

  if (!viewer) return <Waiting query={query} />;
  const wanted = asked ?? localStorage.getItem(TENANT_KEY);
  const tenant =
    viewer.tenants.find(({ id }) => id === wanted) ?? (asked ? undefined : viewer.tenants[0]);
  if (!tenant) return <NoTenant viewer={viewer} />;
  return (
    <TenantIdContext value={tenant.id}>
      <TenantSession key={tenant.id} viewer={viewer}>
        {children}
      </TenantSession>
    </TenantIdContext>
  );
}
