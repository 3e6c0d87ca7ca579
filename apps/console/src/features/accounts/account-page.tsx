import { Button } from '@mantine/core';
import { useForm } from '@mantine/form';
import { graphql } from '@/api/graphql';
import { useMutate, useQuery } from '@/api/hooks';
import { useCommonText } from '@/i18n/common';
import { defineMessages } from '@/i18n/messages';
import { useScope } from '@/shell/scope';
import { ActionButton, RowButton } from '@/ui/action-button';
import { DataTable, usePaging } from '@/ui/data-table';
import { useDialogs } from '@/ui/dialog-host';
import { type Closable, FormDialog, TextDialog } from '@/ui/dialogs';
import { withParams } from '@/ui/links';
import { notify, report } from '@/ui/notify';
import { Page, Section } from '@/ui/page';
import { Loaded } from '@/ui/states';
import { Status } from '@/ui/status';
import { Facts, Time, TwoLines } from '@/ui/text';
import { PasswordField, SignOnFailure, useInstance } from './fields';
import { useAccountText } from './messages';
import { TwoFactor } from './two-factor';

const LoginsQuery = graphql(`
  query Logins($first: Int, $offset: Int) {
    logins(first: $first, offset: $offset) {
      totalCount
      nodes {
        id
        current
        ip
        userAgent
        createdAt
        expiresAt
      }
    }
  }
`);
const RevokeLogin = graphql(`
  mutation RevokeLogin($id: ID!) {
    revokeLogin(id: $id)
  }
`);
const UpdateProfile = graphql(`
  mutation UpdateProfile($name: String!) {
    updateProfile(name: $name) {
      id
    }
  }
`);
const Disconnect = graphql(`
  mutation DisconnectOidc($password: String!) {
    disconnectOidc(password: $password)
  }
`);
const ChangePassword = graphql(`
  mutation ChangePassword($currentPassword: String!, $newPassword: String!) {
    changePassword(currentPassword: $currentPassword, newPassword: $newPassword)
  }
`);

const useText = defineMessages({
  title: ['Your account', '我的账户'],
  profile: ['Profile', '个人资料'],
  changeName: ['Change name', '修改姓名'],
  changePassword: ['Change password', '修改密码'],
  currentPassword: ['Current password', '当前密码'],
  endsLogins: ['Your other browsers will be logged out.', '其他浏览器上的登录将会退出。'],
  noPassword: ['Your account has no password.', '您的账户没有设置密码。'],
  sso: ['Single sign-on', '单点登录'],
  connect: (provider: string) => [`Connect ${provider}`, `关联 ${provider}`],
  disconnect: ['Disconnect single sign-on', '解除单点登录关联'],
  passwordOnly: ['Your password becomes the only way in.', '之后只能使用密码登录。'],
  logins: ['Where you are logged in', '登录设备'],
  browser: ['Address and browser', '地址与浏览器'],
  thisBrowser: ['This browser', '当前浏览器'],
});

function PasswordDialog({ onClose }: Closable) {
  const t = { ...useCommonText(), ...useAccountText(), ...useText() };
  const mutate = useMutate();
  const form = useForm({ initialValues: { currentPassword: '', newPassword: '' } });
  const change = () => mutate(ChangePassword, form.values).then(() => notify(t.saved));
  return (
    <FormDialog
      title={t.changePassword}
      form={form}
      submitLabel={t.save}
      onSubmit={change}
      onClose={onClose}
    >
      <PasswordField
        label={t.currentPassword}
        data-autofocus
        {...form.getInputProps('currentPassword')}
      />
      <PasswordField
        fresh
        label={t.newPassword}
        description={t.endsLogins}
        {...form.getInputProps('newPassword')}
      />
    </FormDialog>
  );
}

function DisconnectDialog({ onClose }: Closable) {
  const t = useText();
  const mutate = useMutate();
  const form = useForm({ initialValues: { password: '' } });
  return (
    <FormDialog
      title={t.disconnect}
      danger
      form={form}
      submitLabel={t.disconnect}
      onSubmit={() => mutate(Disconnect, form.values)}
      onClose={onClose}
    >
      <PasswordField
        description={t.passwordOnly}
        data-autofocus
        {...form.getInputProps('password')}
      />
    </FormDialog>
  );
}

function Logins() {
  const t = { ...useCommonText(), ...useAccountText(), ...useText() };
  const mutate = useMutate();
  const paging = usePaging();
  return (
    <Section title={t.logins} flush>
      <Loaded query={useQuery(LoginsQuery, paging.window)}>
        {({ logins }) => (
          <DataTable
            page={logins}
            paging={paging}
            rowKey={(login) => login.id}
            columns={[
              {
                header: t.browser,
                cell: (login) => <TwoLines detail={login.userAgent}>{login.ip}</TwoLines>,
              },
              { header: t.created, cell: (login) => <Time value={login.createdAt} /> },
              {
                header: t.expires,
                cell: (login) => <Time value={login.expiresAt} />,
                secondary: true,
              },
              {
                cell: ({ id, current }) =>
                  current ? (
                    <Status tone="good">{t.thisBrowser}</Status>
                  ) : (
                    <RowButton danger onClick={() => report(mutate(RevokeLogin, { id }))}>
                      {t.logOut}
                    </RowButton>
                  ),
              },
            ]}
          />
        )}
      </Loaded>
    </Section>
  );
}

export function AccountPage() {
  const t = { ...useCommonText(), ...useAccountText(), ...useText() };
  const { viewer } = useScope();
  const oidc = useInstance()?.oidc;
  const dialogs = useDialogs();
  const mutate = useMutate();
  const rename = () =>
    dialogs.open((close) => (
      <TextDialog
        title={t.changeName}
        label={t.yourName}
        initial={viewer.name}
        submitLabel={t.save}
        onSubmit={(name) => mutate(UpdateProfile, { name })}
        onClose={close}
      />
    ));
  const actions = (
    <>
      {oidc && !viewer.oidcConnected && (
        <Button component="a" variant="default" href={withParams(oidc.url, { next: '/account/' })}>
          {t.connect(oidc.name)}
        </Button>
      )}
      {viewer.oidcConnected && (
        <ActionButton
          variant="default"
          denied={!viewer.hasPassword && t.noPassword}
          onClick={() => dialogs.open((close) => <DisconnectDialog onClose={close} />)}
        >
          {t.disconnect}
        </ActionButton>
      )}
      <Button variant="default" onClick={rename}>
        {t.changeName}
      </Button>
      <ActionButton
        variant="default"
        denied={!viewer.hasPassword && t.noPassword}
        onClick={() => dialogs.open((close) => <PasswordDialog onClose={close} />)}
      >
        {t.changePassword}
      </ActionButton>
    </>
  );
  return (
    <Page title={t.title}>
      <SignOnFailure />
      <Section title={t.profile} actions={actions}>
        <Facts
          facts={[
            [t.name, viewer.name],
            [t.email, viewer.email],
            [t.sso, viewer.oidcConnected && oidc?.name],
          ]}
        />
      </Section>
      <TwoFactor />
      <Logins />
    </Page>
  );
}
