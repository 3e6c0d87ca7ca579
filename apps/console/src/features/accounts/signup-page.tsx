import { Button, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { send } from '@/api/client';
import { graphql } from '@/api/graphql';
import { defineMessages } from '@/i18n/messages';
import { Door } from '@/shell/door';
import { Form, useSubmit } from '@/ui/form';
import { AppLink, withParams } from '@/ui/links';
import { Notice } from '@/ui/status';
import { useValidators } from '@/ui/validators';
import { EmailField, PasswordField, SingleSignOn, useInstance } from './fields';
import { useAccountText } from './messages';

const SignUp = graphql(`
  mutation SignUp($input: SignUpInput!) {
    signUp(input: $input) {
      tenantId
    }
  }
`);

const useText = defineMessages({
  title: ['Create your account', '创建账户'],
  description: [
    'A few minutes from here to your first signed call.',
    '只需几分钟，即可完成第一次签名调用。',
  ],
  submit: ['Sign up', '注册'],
  closed: [
    'Sign-up is closed here. Ask a member for an invitation.',
    '注册已关闭，请向成员索取邀请。',
  ],
  haveAccount: ['I already have an account', '已有账户，去登录'],
});

export function SignupPage() {
  const t = { ...useAccountText(), ...useText() };
  const closed = useInstance()?.signUpOpen === false;
  const { email, required } = useValidators();
  const form = useForm({
    initialValues: { name: '', email: '', password: '', tenantName: '' },
    validate: { name: required, email, password: required, tenantName: required },
  });
  const submit = useSubmit(async () => {
    const { signUp } = await send(SignUp, { input: form.values });
    location.assign(withParams('/start/', { tenant: signUp.tenantId }));
  }, form);

  return (
    <Door title={t.title} description={t.description}>
      {closed ? (
        <Notice tone="info">{t.closed}</Notice>
      ) : (
        <Form onSubmit={submit.onSubmit}>
          <SingleSignOn params={{ next: '/start/' }} />
          <TextInput
            label={t.yourName}
            autoComplete="name"
            autoFocus
            {...form.getInputProps('name')}
          />
          <EmailField {...form.getInputProps('email')} />
          <PasswordField fresh {...form.getInputProps('password')} />
          <TextInput
            label={t.tenantName}
            description={t.tenantHint}
            autoComplete="organization"
            {...form.getInputProps('tenantName')}
          />
          {submit.notice}
          <Button type="submit" loading={submit.busy}>
            {t.submit}
          </Button>
        </Form>
      )}
      <AppLink to="/login/" fz="sm">
        {t.haveAccount}
      </AppLink>
    </Door>
  );
}
