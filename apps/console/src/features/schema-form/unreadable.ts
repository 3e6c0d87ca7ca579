import { createContext, use, useEffect, useState } from 'react';

/** Takes the reason why an input's text is not in the value, and returns how to take it back. */
type Report = (reason: string) => () => void;

export const UnreadableContext = createContext<Report | undefined>(undefined);

/** For an editor: the first reason that one of its inputs has reported. */
export function useUnreadableInputs() {
  const [reports, setReports] = useState<{ reason: string }[]>([]);
  const [report] = useState((): Report => (reason) => {
    const mine = { reason };
    setReports((all) => [...all, mine]);
    return () => setReports((all) => all.filter((each) => each !== mine));
  });
  return { reason: reports[0]?.reason, report };
}

/** For an input: saving now would store its last readable value, not what is on the screen. */
export function useUnreadable(reason: string | undefined): void {
  const report = use(UnreadableContext);
  useEffect(() => (reason ? report?.(reason) : undefined), [reason, report]);
}
