import { Eye } from "lucide-react";
import { createContext, useContext, useState } from "react";
import { Button } from "react-aria-components";
import { createClient, useViewer } from "../data/canis";
import { usePlainName } from "../data/names";
import type { Problem } from "../data/problem";
import { graphql } from "../generated";
import { go } from "../route";
import { Page } from "../ui/page";
import { moment } from "../words";
import { Doorway } from "./sign-in";

const StopViewing = graphql(`
  mutation StopViewing($id: ID!) { stopViewing(id: $id) { changed } }
`);

// It lasts as long as the tab, so that another tab stays the real user's.
const storageKey = `canis.viewing:${location.pathname}`;

interface Stored {
  id: string;
  /** The view on which it was started. */
  from: string;
}

interface Viewing {
  id?: string;
  start: (id: string) => void;
  stop: () => void;
}

export const ViewingContext = createContext<Viewing>({ start: () => undefined, stop: () => undefined });

/** Keeps the tab's viewing as another user. The token is the real user's. */
export function useViewingState(token: string | null): Viewing {
  const [stored, setStored] = useState(() => JSON.parse(sessionStorage.getItem(storageKey) ?? "null") as Stored | null);
  return {
    id: stored?.id,
    start: (id) => {
      const started = { id, from: location.hash };
      sessionStorage.setItem(storageKey, JSON.stringify(started));
      go("#/");
      setStored(started);
    },
    stop: () => {
      if (!stored) return;
      // If the server is away, the viewing is only forgotten, and ends when it expires.
      const client = createClient({ endpoint: "graphql", token: token ?? undefined });
      client.mutate({ mutation: StopViewing, variables: { id: stored.id } }).catch(() => undefined);
      sessionStorage.removeItem(storageKey);
      setStored(null);
      go(stored.from);
    },
  };
}

export function ViewingBanner() {
  const { id, viewingAs } = useViewer();
  const { stop } = useContext(ViewingContext);
  const plain = usePlainName();
  if (!viewingAs) return null;
  const { realUser, realUserName, userName, organization, organizationName, expires } = viewingAs;
  return (
    <section className="caution viewing" aria-label="Viewing as another person">
      <Eye />
      <p>
        <bdi>{realUserName ?? plain(realUser)}</bdi>, you are viewing <bdi>{organizationName ?? plain(organization)}</bdi> as{" "}
        <b>
          <bdi>{userName ?? plain(id)}</bdi>
        </b>
        , until {moment(expires)}. You can change nothing.
      </p>
      <Button onPress={stop}>Stop viewing</Button>
    </section>
  );
}

export function ViewingEnded({ problem, onBack }: { problem: Problem; onBack: () => void }) {
  return (
    <Doorway>
      <Page title="You are no longer viewing as somebody else" about={problem.detail}>
        <Button className="primary" onPress={onBack}>
          Back to your own account
        </Button>
      </Page>
    </Doorway>
  );
}
