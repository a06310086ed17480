import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../support/errors.js';
import type { Answer, Args, CallName } from '../protocol.js';

/** `trace` is 0, or 1 for the other of two. Aborting also stops the server's search. */
export async function call<Name extends CallName>(
  trace: number,
  name: Name,
  args: Args<Name>,
  signal?: AbortSignal,
): Promise<Answer<Name>> {
  const response = await fetch(`api/${trace}/${name}`, { method: 'POST', body: JSON.stringify(args), signal }).catch(
    () => {
      throw new Error('The server does not answer. Run "trace view" again, and open the address that it prints.');
    },
  );
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Answer<Name>;
}

export interface Asked<T> {
  /** While a new answer is pending, the last one. */
  readonly data?: T;
  readonly error?: string;
  readonly isPending: boolean;
  cancel(): void;
}

/** Asks whenever `args` or `version` change in content, and gives up a question that is out of date. */
export function useCall<Name extends CallName>(
  trace: number,
  name: Name,
  args: Args<Name> | undefined,
  version?: unknown,
): Asked<Answer<Name>> {
  const key = JSON.stringify([trace, name, args, version]);
  const [result, setResult] = useState<{ key?: string; data?: Answer<Name>; error?: string }>({});
  const pending = useRef<AbortController>(null);
  useEffect(() => {
    const asking = (pending.current = new AbortController());
    if (args) {
      call(trace, name, args, asking.signal).then(
        (data) => asking.signal.aborted || setResult({ key, data }),
        (error) => asking.signal.aborted || setResult({ key, error: messageOf(error) }),
      );
    }
    return () => asking.abort();
  }, [key]);
  const cancel = (): void => {
    pending.current?.abort();
    setResult({ key, error: 'The search was cancelled.' });
  };
  if (!args) return { isPending: false, cancel };
  return {
    data: result.data,
    error: result.key === key ? result.error : undefined,
    isPending: result.key !== key,
    cancel,
  };
}
