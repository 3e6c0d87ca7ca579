import { Button } from '@mantine/core';
import { useForm } from '@mantine/form';
import { useState } from 'react';
import { send } from '@/api/client';
import { graphql } from '@/api/graphql';
import { defineMessages } from '@/i18n/messages';
import { Door } from '@/shell/door';
import { Form, useSubmit } from '@/ui/form';
import { AppLink, useParams } from '@/ui/links';
import { Notice } from '@/ui/status';
import { useValidators } from '@/ui/validators';
import { EmailField, PasswordField, useInstance } from './fields';
import { useAccountText } from './messages';

const RequestReset = graphql(`
  mutation RequestPasswordReset($email: String!) {
    requestPasswordReset(email: $email)
  }
`);

const Reset = graphql(`
  mutation ResetPassword($token: String!, $password: String!) {
    resetPassword(token: $token, password: $password)
  }
`);

const useText = defineMessages({
  title: ['Reset your password', '重置密码'],
  send: ['Send me a link', '发送重置链接'],
  sent: [
    'If that address has an account, a link is on its way.',
    '如果该邮箱已注册，重置链接已发出。',
  ],
  noMail: [
    'This installation sends no mail. Ask whoever runs it for a reset link.',
    '此系统未配置邮件发送，请向系统运维人员索取重置链接。',
  ],
  set: ['Set the password', '设置密码'],
  changed: [
    'Your password is changed, and your API tokens and the invitations that you sent are revoked. You can log in now.',
    '密码已修改，您的 API 令牌和发出的邀请已全部吊销，现在可以登录。',
  ],
});

export function ResetPasswordPage() {
  const t = { ...useAccountText(), ...useText() };
  const { token } = useParams();
  const noMail = useInstance()?.mailConfigured === false && !token;
  const [done, setDone] = useState(false);
  const { email, required } = useValidators();
  const form = useForm({
    initialValues: { email: '', password: '' },
    validate: token ? { password: required } : { email },
  });
  const submit = useSubmit(async () => {
    if (token) await send(Reset, { token, password: form.values.password });
    else await send(RequestReset, { email: form.values.email });
    setDone(true);
  }, form);

  return (
    <Door title={t.title}>
      {noMail && <Notice tone="info">{t.noMail}</Notice>}
      {done && <Notice tone="good">{token ? t.changed : t.sent}</Notice>}
      {!noMail && !done && (
        <Form onSubmit={submit.onSubmit}>
          {token ? (
            <PasswordField fresh label={t.newPassword} {...form.getInputProps('password')} />
          ) : (
            <EmailField {...form.getInputProps('email')} />
          )}
          {submit.notice}
          <Button type="submit" loading={submit.busy}>
            {token ? t.set : t.send}
          </Button>
        </Form>
      )}
      <AppLink to="/login/" fz="sm">
        {t.logIn}
      </AppLink>
    </Door>
  );
}
