import { TextInput, type TextInputProps } from '@mantine/core';
import { useState } from 'react';
import { useUnreadable } from '../../schema-form/unreadable';

interface NameInputProps extends Omit<TextInputProps, 'value'> {
  value: string;
  /** Why a name cannot be used, if it cannot. */
  faultOf: (name: string) => string | undefined;
  onRename: (name: string) => void;
}

/** Renames when the field is left, as a half-typed name could collide with another. */
export function NameInput({ value, faultOf, onRename, ...props }: NameInputProps) {
  const [typed, setTyped] = useState<string>();
  const fault = typed === undefined || typed === value ? undefined : faultOf(typed);
  useUnreadable(fault);
  const commit = () => {
    if (typed === undefined || fault) return;
    if (typed !== value) onRename(typed);
    setTyped(undefined);
  };
  return (
    <TextInput
      {...props}
      spellCheck={false}
      value={typed ?? value}
      error={fault}
      onChange={(event) => setTyped(event.currentTarget.value)}
      onBlur={commit}
      onKeyDown={(event) => event.key === 'Enter' && commit()}
    />
  );
}
