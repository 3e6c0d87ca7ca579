import { Button, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { send } from '@/api/client';
import { graphql, type ResultOf } from '@/api/graphql';
import { useQuery } from '@/api/hooks';
import { defineMessages } from '@/i18n/messages';
import { Door } from '@/shell/door';
import { Form, useSubmit } from '@/ui/form';
import { AppLink, useParams, withParams } from '@/ui/links';
import { LoadingState } from '@/ui/states';
import { Notice } from '@/ui/status';
import { useValidators } from '@/ui/validators';
import { GrantList } from '../settings/grants';
import {
  CodeField,
  EmailField,
  PasswordField,
  SignOnFailure,
  SingleSignOn,
  useSecondFactor,
} from './fields';
import { useAccountText } from './messages';

const InvitationQuery = graphql(`
  query Invitation($token: String!) {
    invitation(token: $token) {
      accountExists
      email
      invitedBy
      tenantName
      grants {
        role
        environment
      }
    }
    viewer {
      email
    }
  }
`);

const Accept = graphql(`
  mutation AcceptInvitation($input: AcceptInvitationInput!) {
    acceptInvitation(input: $input) {
      tenantId
    }
  }
`);

const useText = defineMessages({
  invitation: ['Invitation', '邀请'],
  title: (tenant: string) => [`Join ${tenant}`, `加入 ${tenant}`],
  invitedBy: (email: string) => [`${email} has invited you as:`, `${email} 邀请您担任：`],
  join: ['Join', '加入'],
});

function JoinForm({
  token,
  invitation,
  viewer,
}: ResultOf<typeof InvitationQuery> & { token: string }) {
  const t = { ...useAccountText(), ...useText() };
  const { required } = useValidators();
  const secondFactor = useSecondFactor();
  const isNew = !invitation.accountExists;
  const loggedIn = viewer?.email === invitation.email;
  const form = useForm({
    initialValues: { name: '', password: '', totp: '' },
    validate: { name: isNew ? required : undefined, password: loggedIn ? undefined : required },
  });
  const submit = useSubmit(() => {
    const { name, password, totp } = form.values;
    const input = { token, name: name || null, password: password || null, totp: totp || null };
    return secondFactor.attempt(
      send(Accept, { input }).then(({ acceptInvitation }) =>
        location.assign(withParams('/', { tenant: acceptInvitation.tenantId })),
      ),
    );
  }, form);

  return (
    <Door title={t.title(invitation.tenantName)} description={t.invitedBy(invitation.invitedBy)}>
      <GrantList grants={invitation.grants} />
      <SignOnFailure />
      <Form onSubmit={submit.onSubmit}>
        {!loggedIn && <SingleSignOn params={{ invitation: token }} />}
        <EmailField value={invitation.email} readOnly variant="filled" />
        {isNew && (
          <TextInput label={t.yourName} autoComplete="name" {...form.getInputProps('name')} />
        )}
        {!loggedIn && <PasswordField fresh={isNew} {...form.getInputProps('password')} />}
        {secondFactor.needed && <CodeField autoFocus {...form.getInputProps('totp')} />}
        {submit.notice}
        <Button type="submit" loading={submit.busy}>
          {t.join}
        </Button>
      </Form>
    </Door>
  );
}

export function JoinPage() {
  const t = { ...useAccountText(), ...useText() };
  const { token = '' } = useParams();
  const { data, error } = useQuery(InvitationQuery, { token });
  if (data) return <JoinForm token={token} {...data} />;
  return (
    <Door title={t.invitation}>
      {error ? <Notice tone="bad">{error.message}</Notice> : <LoadingState />}
      <AppLink to="/login/" fz="sm">
        {t.logIn}
      </AppLink>
    </Door>
  );
}
