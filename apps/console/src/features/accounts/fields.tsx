import {
  Button,
  Divider,
  PasswordInput,
  type PasswordInputProps,
  TextInput,
  type TextInputProps,
} from '@mantine/core';
import { useState } from 'react';
import { ApiError } from '@/api/errors';
import { graphql } from '@/api/graphql';
import { useQuery } from '@/api/hooks';
import { useCommonText } from '@/i18n/common';
import { type Params, useParams, withParams } from '@/ui/links';
import { Notice } from '@/ui/status';
import { useAccountText } from './messages';

const InstanceQuery = graphql(`
  query Instance {
    instance {
      signUpOpen
      mailConfigured
      version
      oidc {
        name
        url
      }
    }
  }
`);

export const useInstance = () => useQuery(InstanceQuery, {}).data?.instance;

export function EmailField(props: TextInputProps) {
  return <TextInput label={useCommonText().email} type="email" autoComplete="email" {...props} />;
}

export function PasswordField({ fresh, ...props }: PasswordInputProps & { fresh?: boolean }) {
  return (
    <PasswordInput
      label={useCommonText().password}
      autoComplete={fresh ? 'new-password' : 'current-password'}
      visibilityToggleButtonProps={{ 'aria-label': useAccountText().showPassword }}
      {...props}
    />
  );
}

export function CodeField(props: TextInputProps) {
  const t = useAccountText();
  return (
    <TextInput label={t.code} description={t.codeHint} autoComplete="one-time-code" {...props} />
  );
}

/** The code is asked for only once the server has said that the account needs one. */
export function useSecondFactor() {
  const [needed, setNeeded] = useState(false);
  const attempt = (logIn: Promise<void>) =>
    logIn.catch((cause: unknown) => {
      const asks = cause instanceof ApiError && cause.code === 'TOTP_REQUIRED';
      if (!asks || needed) throw cause;
      setNeeded(true);
    });
  return { needed, attempt };
}

/** Why the single sign-on that began on this page failed. */
export function SignOnFailure() {
  const { error } = useParams();
  return error ? <Notice tone="bad">{error}</Notice> : null;
}

export function SingleSignOn({ params = {} }: { params?: Params }) {
  const t = useAccountText();
  const oidc = useInstance()?.oidc;
  if (!oidc) return null;
  return (
    <>
      <Button
        component="a"
        variant="default"
        href={withParams(oidc.url, { ...params, intent: 'login' })}
      >
        {t.continueWith(oidc.name)}
      </Button>
      <Divider label={t.or} />
    </>
  );
}
