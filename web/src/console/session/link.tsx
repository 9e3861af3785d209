import { useEffect, useState } from "react";
import { Button } from "react-aria-components";
import { useAttempt } from "../data/api";
import { createClient } from "../data/canis";
import { graphql } from "../generated";
import { setParams, useRoute } from "../route";
import { Page } from "../ui/page";
import { Alert } from "../ui/states";
import { Doorway } from "./sign-in";

const UseSignInLink = graphql(`
  mutation UseSignInLink($secret: String!) { useSignInLink(secret: $secret) { token tokenId } }
`);

const EndSession = graphql(`
  mutation EndSession($id: ID!) { revokeToken(id: $id) { changed } }
`);

// A link works once, so what it gives must outlive the tab.
const storageKey = `canis.session:${location.pathname}`;

const storedSession = () => JSON.parse(localStorage.getItem(storageKey) ?? "null") as { token: string; tokenId: string } | null;

export const linkToken = () => storedSession()?.token ?? null;

export const forgetLinkSession = () => localStorage.removeItem(storageKey);

/** Revokes the token. If the server is away, the token is only forgotten, and ends when it expires. */
export function endLinkSession() {
  const session = storedSession();
  if (!session) return;
  const client = createClient({ endpoint: "graphql", token: session.token });
  client.mutate({ mutation: EndSession, variables: { id: session.tokenId } }).catch(() => undefined);
}

/** It waits for a press, so that a program which only opens the link to look at it does not use it up. */
export function SignInByLink({ onSignedIn }: { onSignedIn: () => void }) {
  const { link } = useRoute().params;
  const [secret, setSecret] = useState(link);
  if (link && link !== secret) setSecret(link);
  // The secret must not stay in the address bar, or in the history.
  useEffect(() => {
    if (link) setParams({ link: null });
  }, [link]);
  const { busy, problem, attempt } = useAttempt();
  const signIn = async () => {
    const { data } = await createClient({ endpoint: "graphql" }).mutate({ mutation: UseSignInLink, variables: { secret: secret ?? "" } });
    endLinkSession();
    localStorage.setItem(storageKey, JSON.stringify(data?.useSignInLink ?? null));
    onSignedIn();
  };
  return (
    <Doorway>
      <Page
        title="Welcome"
        about={secret ? "Your link works once. It keeps you signed in on this browser for 30 days." : "Open the link that you were sent again."}
      >
        <Alert problem={problem && { ...problem, title: "This link did not work" }} />
        {secret && (
          <Button className="primary" data-busy={busy} onPress={() => attempt(signIn)}>
            Sign in
          </Button>
        )}
        {(problem ?? !secret) && <a href="#/">Sign in another way</a>}
      </Page>
    </Doorway>
  );
}
