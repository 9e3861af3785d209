import type { DocumentNode, ErrorLike, OperationVariables, TypedDocumentNode } from "@apollo/client";
import { useApolloClient } from "@apollo/client/react";
import { describeError } from "@canis-graphql/client/react";
import { useState, type ReactNode } from "react";

export const money = (cents: number) => (cents / 100).toLocaleString("en-US", { style: "currency", currency: "USD" });

export const day = (time: string) => new Date(time).toLocaleDateString("en-US", { month: "short", day: "numeric", timeZone: "UTC" });

export function nodesOf<Node>(connection?: { edges?: ({ node?: Node | null } | null)[] | null } | null): Node[] {
  return connection?.edges?.flatMap((edge) => (edge?.node ? [edge.node] : [])) ?? [];
}

/** A mutation for a button. A refusal is still possible, since access can change between showing and clicking. */
export function useAction<Variables extends OperationVariables>(mutation: TypedDocumentNode<unknown, Variables>) {
  const client = useApolloClient();
  const [state, setState] = useState<{ busy?: boolean; error?: ErrorLike }>({});
  const run = (variables: Variables, then?: () => void) => {
    setState({ busy: true });
    const untyped: DocumentNode = mutation;
    client.mutate({ mutation: untyped, variables }).then(
      () => {
        setState({});
        then?.();
      },
      (error: unknown) => setState({ error: error as ErrorLike }),
    );
  };
  return { run, ...state };
}

export function Problem({ error }: { error?: ErrorLike }) {
  return error && <p role="alert">{describeError(error).message}</p>;
}

export function Section({ title, error, children }: { title: string; error?: ErrorLike; children: ReactNode }) {
  return (
    <section aria-label={title}>
      <h2>{title}</h2>
      <Problem error={error} />
      {children}
    </section>
  );
}
