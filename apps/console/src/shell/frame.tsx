import { AppShell, Box, Burger, Button, Group } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { IconLock } from '@tabler/icons-react';
import { useRouter } from 'next/router';
import { type ReactNode, useEffect } from 'react';
import { defineMessages } from '@/i18n/messages';
import { Page } from '@/ui/page';
import { EmptyState, PageBoundary } from '@/ui/states';
import { Notice } from '@/ui/status';
import { AccountMenu, EnvironmentSwitch, TenantSwitch } from './menus';
import { Navigation } from './navigation';
import { Preferences } from './preferences';
import { QuickFind } from './quick-find';
import { useScope } from './scope';
import classes from './shell.module.css';

const useText = defineMessages({
  skip: ['Skip to the content', '跳到主要内容'],
  menu: ['Menu', '菜单'],
  noAccess: (name: string) => [`No access to ${name}`, `无法访问 ${name}`],
  noAccessHint: [
    'The environment does not exist, or you have no role in it. Choose another at the top, or ask an administrator.',
    '该环境不存在，或您在其中没有角色。请在顶部切换环境，或联系管理员。',
  ],
});

/** These are about the tenant or the person, so they open in any environment. */
const TENANT_PAGES = new Set(['/settings', '/account']);

interface FrameProps {
  /** Why the page cannot be kept up to date. */
  offline: ReactNode;
  /** A page starts afresh when this changes. */
  pageKey: string;
  children: ReactNode;
}

export function Frame({ offline, pageKey, children }: FrameProps) {
  const t = useText();
  const { pathname } = useRouter();
  const { environment, denied } = useScope();
  const [menuOpen, menu] = useDisclosure();
  useEffect(menu.close, [pageKey]);

  const noAccess = denied('VIEW') && !TENANT_PAGES.has(pathname) && (
    <Page title={environment}>
      <EmptyState icon={IconLock} title={t.noAccess(environment)}>
        {t.noAccessHint}
      </EmptyState>
    </Page>
  );
  return (
    <AppShell
      layout="alt"
      header={{ height: 56 }}
      navbar={{ width: 224, breakpoint: 'md', collapsed: { mobile: !menuOpen } }}
      padding={{ base: 'md', md: 28 }}
      transitionDuration={0}
    >
      <Button component="a" href="#content" className={classes.skip}>
        {t.skip}
      </Button>
      <AppShell.Navbar className={classes.navbar} aria-label={t.menu} data-open={menuOpen}>
        <Navigation onClose={menu.close} />
      </AppShell.Navbar>
      <AppShell.Header className={classes.header}>
        <Group h="100%" px={{ base: 'sm', md: 20 }} gap={6} wrap="nowrap">
          <Burger
            opened={menuOpen}
            onClick={menu.toggle}
            hiddenFrom="md"
            size="sm"
            aria-label={t.menu}
          />
          <TenantSwitch />
          <EnvironmentSwitch />
          <Box flex={1} />
          <QuickFind />
          <Preferences />
          <AccountMenu />
        </Group>
      </AppShell.Header>
      <AppShell.Main>
        <div id="content" tabIndex={-1} className={classes.content}>
          {offline && (
            <Box mb="md">
              <Notice tone="warn">{offline}</Notice>
            </Box>
          )}
          <PageBoundary key={pageKey}>{noAccess || children}</PageBoundary>
        </div>
      </AppShell.Main>
    </AppShell>
  );
}
