import { useState, type ReactNode } from "react";
import { Button } from "react-aria-components";
import type { Loaded } from "../data/api";
import { graphql } from "../generated";
import type { MoreFragment } from "../generated/graphql";
import { Await, Empty } from "./states";

graphql(`
  fragment More on PageInfo { hasNextPage endCursor }
`);

export interface PageOf<Row> {
  nodes: Row[];
  pageInfo: MoreFragment;
  totalCount: number;
}

/** Goes back to the first page when a filter changes. */
export function usePager(filters: unknown[] = [], first = 25) {
  const key = JSON.stringify(filters);
  const [state, setState] = useState({ key, cursors: [] as string[] });
  if (state.key !== key) setState({ key, cursors: [] });
  const cursors = state.key === key ? state.cursors : [];
  return { page: { first, after: cursors.at(-1) }, cursors, turn: (to: string[]) => setState({ key, cursors: to }) };
}

interface Props<Row> {
  loaded: Loaded<PageOf<Row>>;
  pager: ReturnType<typeof usePager>;
  empty: ReactNode;
  children: (rows: Row[]) => ReactNode;
}

export function Paged<Row>({ loaded, pager: { page, cursors, turn }, empty, children }: Props<Row>) {
  const skipped = cursors.length * page.first;
  const number = (n: number) => n.toLocaleString("en");
  return (
    <Await loaded={loaded}>
      {({ nodes, totalCount, pageInfo: { hasNextPage, endCursor } }) => (
        <div aria-busy={loaded.stale}>
          {nodes.length > 0 ? children(nodes) : <Empty>{skipped > 0 ? "There is nothing more." : empty}</Empty>}
          {(hasNextPage || skipped > 0) && (
            <div className="pager">
              <span role="status">
                {nodes.length > 0 && !loaded.stale && `${number(skipped + 1)}–${number(skipped + nodes.length)} of ${number(totalCount)}`}
              </span>
              <Button isDisabled={skipped === 0} onPress={() => turn(cursors.slice(0, -1))}>
                Previous
              </Button>
              <Button
                isDisabled={!hasNextPage}
                data-busy={loaded.stale}
                onPress={() => turn(loaded.stale ? cursors : [...cursors, endCursor ?? ""])}
              >
                Next
              </Button>
            </div>
          )}
        </div>
      )}
    </Await>
  );
}
