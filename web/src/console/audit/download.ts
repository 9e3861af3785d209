import { useApolloClient } from "@apollo/client/react";
import { useCatalogue } from "../data/catalogue";
import { nameOf, usePlainName } from "../data/names";
import { graphql } from "../generated";
import type { LogQuery, LogQueryVariables } from "../generated/graphql";
import { dateOf, distinct } from "../words";
import { csvOf, download } from "./csv";
import { Log } from "./log-query";
import { namerOf, textOf, unnamedIn, useSentences } from "./sentence";

const NamesToday = graphql(`
  query NamesToday($ids: [ID!]!) { nodes(ids: $ids) { ...Named } }
`);

/** The browser holds the whole file. */
export const mostDownloaded = 50_000;

type Row = Parameters<typeof csvOf>[0][number];

const heading: Row = ["Time", "Who", "Acting as", "What happened", "Action", "Actor ID", "Object ID", "Subject ID", "Before", "After", "Token ID", "Token name"];

/** Saves all the entries that pass some filters as a CSV file. */
export function useDownload(filters: Omit<LogQueryVariables, "first" | "after">) {
  const client = useApolloClient();
  const plain = usePlainName();
  const sentenceOf = useSentences();
  const { profileLabel } = useCatalogue();
  const rowsOf = async (entries: NonNullable<LogQuery["auditLog"]>["nodes"]) => {
    const ids = distinct(entries.flatMap(unnamedIn)).slice(0, 1000);
    const { data } = await client.query({ query: NamesToday, variables: { ids }, fetchPolicy: "no-cache" });
    const today = (ref: string) => nameOf(data?.nodes?.find(({ id }) => id === ref)) ?? plain(ref);
    return entries.map((entry): Row => {
      const { at, actor, profile, action, object, subject, before, after, tokenId, tokenName } = entry;
      const who = actor ? namerOf(entry, today)(actor) : "The system";
      const raw = [action, actor, object, subject, before, after, tokenId, tokenName].map((text) => text ?? "");
      return [at, who, profile ? profileLabel(profile) : "", textOf(sentenceOf(entry, today)), ...raw];
    });
  };
  return async () => {
    const rows = [heading];
    let after: string | null | undefined;
    do {
      const { data }: { data?: LogQuery } = await client.query({ query: Log, variables: { ...filters, first: 200, after }, fetchPolicy: "no-cache" });
      // Access was lost on the way. Part of a log must not pass for all of it.
      if (!data?.auditLog) throw new Error("the log could not be read");
      rows.push(...(await rowsOf(data.auditLog.nodes)));
      after = data.auditLog.pageInfo.hasNextPage ? data.auditLog.pageInfo.endCursor : undefined;
    } while (after);
    download(`audit-log-${dateOf(new Date().toISOString())}.csv`, csvOf(rows));
  };
}
