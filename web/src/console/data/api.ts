import type { OperationVariables, TypedDocumentNode } from "@apollo/client";
import { skipToken, useApolloClient, useQuery } from "@apollo/client/react";
import { useState } from "react";
import { problemOf, type Problem } from "./problem";

export interface Loaded<Data> {
  /** While other variables load, this is still the last answer. */
  data?: Data;
  /** Whether data answers other variables than the present ones. */
  stale: boolean;
  problem?: Problem;
  retry: () => void;
}

// Every view is fetched when it opens and again after every change, so a cache could only be out of date.
const uncached = { fetchPolicy: "no-cache" } as const;

/** With false for variables, nothing is asked. */
export function useData<Data, Variables extends OperationVariables>(
  query: TypedDocumentNode<Data, Variables>,
  variables: NoInfer<Variables> | false,
): Loaded<Data> {
  // Apollo cannot work out its options for generic variables. The signature above has checked them.
  const document = query as TypedDocumentNode<Data>;
  const result = useQuery(document, variables ? { variables, ...uncached } : skipToken);
  const problem = variables && result.error ? problemOf(result.error) : undefined;
  // A server that is away for a moment must not take a half-filled form with it.
  const refused = problem?.code !== undefined && problem.code !== "UNAVAILABLE";
  const data = variables && !refused ? (result.data ?? result.previousData) : undefined;
  return { data, stale: !result.data, problem, retry: () => void result.refetch().catch(() => undefined) };
}

export function select<Data, Part>(loaded: Loaded<Data>, part: (data: Data) => Part | null | undefined): Loaded<Part> {
  if (loaded.data === undefined) return { ...loaded, data: undefined };
  const data = part(loaded.data) ?? undefined;
  const hidden = { code: "NOT_FOUND", title: "There is nothing to show", detail: "It does not exist, or you may not see it." };
  return { ...loaded, data, problem: loaded.problem ?? (data === undefined && !loaded.stale ? hidden : undefined) };
}

/** Sends a mutation, and then refreshes all that is on the screen: a refusal often means that it was out of date. */
export function useSend() {
  const client = useApolloClient();
  return async <Data, Variables extends OperationVariables>(
    mutation: TypedDocumentNode<Data, Variables>,
    variables: NoInfer<Variables>,
  ) => {
    try {
      const document = mutation as TypedDocumentNode<Data>;
      return (await client.mutate({ mutation: document, variables, fetchPolicy: "no-cache" })).data;
    } finally {
      client.refetchQueries({ include: "active" }).catch(() => undefined);
    }
  };
}

/** Runs one action at a time, and keeps what went wrong. */
export function useAttempt() {
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState<Problem>();
  const attempt = (action: () => Promise<unknown>) => {
    if (busy) return;
    setBusy(true);
    setProblem(undefined);
    action()
      .catch((error: unknown) => setProblem(problemOf(error)))
      .finally(() => setBusy(false));
  };
  return { busy, problem, attempt };
}
