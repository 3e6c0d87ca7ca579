import Router from 'next/router';
import { useEffect } from 'react';
import { defineMessages } from '@/i18n/messages';

const useText = defineMessages({
  question: ['You have unsaved edits. Discard them?', '有尚未保存的修改，确定放弃吗？'],
});

/** One per form that holds unsaved edits: the question to ask before they are dropped. */
const questions = new Map<object, string>();

export const hasUnsavedEdits = () => questions.size > 0;

function mayLeave(): boolean {
  const [question] = questions.values();
  return question === undefined || window.confirm(question);
}

function guardLink(event: MouseEvent): void {
  const link = event.target instanceof Element && event.target.closest('a[href^="/"]');
  if (!link) return;
  const opensNewTab =
    event.ctrlKey || event.metaKey || event.shiftKey || link.matches('[target=_blank]');
  if (opensNewTab || mayLeave()) return;
  event.preventDefault();
  event.stopPropagation();
}

/** Puts the question before links, the browser's own buttons and closing the tab. */
export function useGuardedNavigation(): void {
  useEffect(() => {
    Router.beforePopState(() => {
      if (mayLeave()) return true;
      // The browser has moved already, so staying means putting the address back.
      void Router.push(Router.asPath, undefined, { shallow: true });
      return false;
    });
    const listening = new AbortController();
    const { signal } = listening;
    window.addEventListener('click', guardLink, { capture: true, signal });
    window.addEventListener(
      'beforeunload',
      (event) => hasUnsavedEdits() && event.preventDefault(),
      { signal },
    );
    return () => listening.abort();
  }, []);
}

export function confirmLeaving(leave: () => void): void {
  if (mayLeave()) leave();
}

export function useUnsavedGuard(dirty: boolean): void {
  const { question } = useText();
  useEffect(() => {
    if (!dirty) return;
    const form = {};
    questions.set(form, question);
    return () => void questions.delete(form);
  }, [dirty, question]);
}
