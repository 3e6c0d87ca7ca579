// There is no cache: what is on the screen is read again after every mutation, and on a timer.
import type { TadaDocumentNode } from 'gql.tada';
import { createContext, use, useEffect, useRef, useState } from 'react';
import { send } from './client';
import type { ApiError } from './errors';

/** How often a view that follows live state reads it again, in milliseconds. */
export const LIVE = 2500;

const HIDDEN_TAB_CHECK_MS = 500;

/** Any other failure may pass, and must not take an editor and its unsaved edits off the screen. */
const FINAL_REFUSALS = new Set(['FORBIDDEN', 'NOT_FOUND', 'BAD_INPUT']);

/** The tenant that operations are sent to. */
export const TenantIdContext = createContext<string | undefined>(undefined);

const mountedQueries = new Set<() => Promise<void>>();

export async function reloadQueries(): Promise<void> {
  await Promise.all([...mountedQueries].map((reload) => reload()));
}

/** Runs one operation outside rendering, as for a download. */
export function useRequest(): typeof send {
  const tenantId = use(TenantIdContext);
  return (document, variables) => send(document, variables, tenantId);
}

/** Runs a mutation, then brings every query on the screen up to date. */
export function useMutate(): typeof send {
  const request = useRequest();
  return async (document, variables) => {
    const data = await request(document, variables);
    await reloadQueries();
    return data;
  };
}

interface QueryOptions {
  /** Milliseconds between reads while the tab is visible. */
  every?: number;
  pause?: boolean;
  /** No mutation changes the answer. */
  constant?: boolean;
}

/** The last data stays while newer data loads, and through failures that may pass. */
export function useQuery<Data, Variables>(
  document: TadaDocumentNode<Data, Variables>,
  variables: NoInfer<Variables>,
  { every, pause, constant }: QueryOptions = {},
) {
  const tenantId = use(TenantIdContext);
  const [state, setState] = useState<{ data?: Data; error?: ApiError }>({});
  const reload = useRef(async () => {});
  const variablesKey = JSON.stringify(variables);

  useEffect(() => {
    if (pause) return;
    let latest = 0;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const read = async () => {
      clearTimeout(timer);
      const mine = ++latest;
      const outcome = await send(document, variables, tenantId).then(
        (data) => ({ data, error: undefined }),
        (error: ApiError) =>
          FINAL_REFUSALS.has(error.code) ? { data: undefined, error } : { error },
      );
      if (mine !== latest) return;
      setState((previous) => ({ ...previous, ...outcome }));
      if (every) timer = setTimeout(readIfVisible, every);
    };
    const readIfVisible = () => {
      if (window.document.hidden) timer = setTimeout(readIfVisible, HIDDEN_TAB_CHECK_MS);
      else void read();
    };
    reload.current = read;
    if (!constant) mountedQueries.add(read);
    void read();
    return () => {
      latest++;
      clearTimeout(timer);
      mountedQueries.delete(read);
    };
  }, [tenantId, document, variablesKey, every, pause]);

  return { data: state.data, error: state.error, reload: () => void reload.current() };
}
