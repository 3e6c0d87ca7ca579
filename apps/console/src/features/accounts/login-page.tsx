import { Button, Group } from '@mantine/core';
import { useForm } from '@mantine/form';
import { send } from '@/api/client';
import { graphql } from '@/api/graphql';
import { defineMessages } from '@/i18n/messages';
import { Door } from '@/shell/door';
import { Form, useSubmit } from '@/ui/form';
import { AppLink, useParams } from '@/ui/links';
import { useValidators } from '@/ui/validators';
import {
  CodeField,
  EmailField,
  PasswordField,
  SignOnFailure,
  SingleSignOn,
  useInstance,
  useSecondFactor,
} from './fields';
import { useAccountText } from './messages';
import { returnPath } from './return-path';

const LogIn = graphql(`
  mutation LogIn($input: LogInInput!) {
    logIn(input: $input) {
      tenantId
    }
  }
`);

const useText = defineMessages({
  welcome: ['Welcome back to Portico.', '欢迎回到 Portico。'],
  forgot: ['Forgot your password?', '忘记密码？'],
  signUp: ['Create an account', '注册账户'],
});

export function LoginPage() {
  const t = { ...useAccountText(), ...useText() };
  const { next } = useParams();
  const instance = useInstance();
  const { email, required } = useValidators();
  const secondFactor = useSecondFactor();
  const destination = returnPath(next, location.origin);
  const form = useForm({
    initialValues: { email: '', password: '', totp: '' },
    validate: { email, password: required },
  });
  const submit = useSubmit(() => {
    const input = { ...form.values, totp: form.values.totp || null };
    return secondFactor.attempt(send(LogIn, { input }).then(() => location.assign(destination)));
  }, form);

  return (
    <Door title={t.logIn} description={t.welcome}>
      <SignOnFailure />
      <SingleSignOn params={{ next: destination }} />
      <Form onSubmit={submit.onSubmit}>
        <EmailField autoFocus {...form.getInputProps('email')} />
        <PasswordField {...form.getInputProps('password')} />
        {secondFactor.needed && <CodeField autoFocus {...form.getInputProps('totp')} />}
        {submit.notice}
        <Button type="submit" loading={submit.busy}>
          {t.logIn}
        </Button>
      </Form>
      <Group justify="space-between" fz="sm">
        <AppLink to="/reset-password/">{t.forgot}</AppLink>
        {instance?.signUpOpen && <AppLink to="/signup/">{t.signUp}</AppLink>}
      </Group>
    </Door>
  );
}
