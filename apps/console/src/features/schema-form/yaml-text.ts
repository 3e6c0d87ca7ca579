import { useState } from 'react';
import { parse, stringify } from 'yaml';
import { messageOf } from '../../api/errors';
import { defineMessages } from '../../i18n/messages';
import { useUnreadable } from './unreadable';

const useText = defineMessages({ unreadable: ['Mend the YAML first.', '请先修正 YAML。'] });

export const toYaml = (value: unknown) =>
  value === undefined ? '' : stringify(value, { lineWidth: 0, aliasDuplicateObjects: false });

// Ids of 19 digits are common, and as numbers they would silently lose their last digits.
const keepDigits = (_key: unknown, value: unknown) => {
  if (typeof value !== 'bigint') return value;
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
};

export function fromYaml(text: string): unknown {
  return parse(text, keepDigits, { intAsBigInt: true, logLevel: 'error' }) ?? undefined;
}

/** A value edited as YAML. The text stays as typed until the value changes from elsewhere. */
export function useYamlText(value: unknown, onChange: (value: unknown) => void) {
  const [typed, setTyped] = useState<{ text: string; standsFor: string; error?: string }>();
  const current = typed?.standsFor === toYaml(value) ? typed : undefined;
  const t = useText();
  useUnreadable(current?.error && t.unreadable);
  const setText = (text: string) => {
    try {
      const parsed = fromYaml(text);
      setTyped({ text, standsFor: toYaml(parsed) });
      onChange(parsed);
    } catch (cause) {
      setTyped({ text, standsFor: toYaml(value), error: messageOf(cause).split(':\n')[0] });
    }
  };
  return { text: current?.text ?? toYaml(value), error: current?.error, setText };
}
