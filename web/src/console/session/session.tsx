import { useEffect, useEffectEvent, useState, type ReactNode } from "react";
import { CanisProvider } from "../data/canis";
import { discardDrafts, mayLeave } from "../data/drafts";
import { problemFrom, type Problem } from "../data/problem";
import { useSettings } from "../data/settings";
import { go, useRoute } from "../route";
import { Alert, Loading } from "../ui/states";
import { endLinkSession, forgetLinkSession, linkToken, SignInByLink } from "./link";
import { finishSignIn, forget, isBackFromProvider, renew } from "./oidc";
import { Doorway, providerProblem, SignIn } from "./sign-in";
import { useViewingState, ViewingContext, ViewingEnded } from "./viewing";

// It lasts as long as the tab. Several sites may share an origin, each under its own prefix.
const storageKey = `canis.token:${location.pathname}`;

/** Renewing again this soon would only loop on tokens that the server refuses. */
const renewalPause = 5000;

export function Session({ children }: { children: (signOut: () => void) => ReactNode }) {
  const settings = useSettings();
  const { page } = useRoute();
  const [provider] = useState(settings.oidc?.clientId ? { ...settings.oidc, clientId: settings.oidc.clientId } : undefined);
  const [returning, setReturning] = useState(() => Boolean(provider) && isBackFromProvider());
  const [token, setToken] = useState(() => sessionStorage.getItem(storageKey) ?? linkToken());
  const [problem, setProblem] = useState<Problem>();
  const [renewedAt, setRenewedAt] = useState(0);
  const viewing = useViewingState(token);

  const signIn = (secret: string) => {
    sessionStorage.setItem(storageKey, secret);
    setToken(secret);
    setProblem(undefined);
  };
  const end = (why?: Problem) => {
    viewing.stop();
    sessionStorage.removeItem(storageKey);
    if (token === linkToken()) forgetLinkSession();
    if (provider) void forget(provider);
    setToken(null);
    setProblem(why);
  };
  const refused = () => {
    const giveUp = () => end({ title: "You are not signed in", detail: "The token is wrong, has expired or was revoked. Sign in again." });
    if (!provider || Date.now() - renewedAt < renewalPause) {
      giveUp();
      return;
    }
    setRenewedAt(Date.now());
    renew(provider).then((renewed) => (renewed === token ? giveUp() : signIn(renewed)), giveUp);
  };
  const finish = () => {
    if (!provider) return;
    finishSignIn(provider)
      .then(signIn, (error: unknown) => end(providerProblem(error)))
      .finally(() => setReturning(false));
  };

  const signOut = () => {
    if (!mayLeave()) return;
    if (token === linkToken()) {
      if (!confirm("To sign in again, you will need a new link. Your API tokens go on working. Sign out?")) return;
      endLinkSession();
    }
    discardDrafts();
    end();
    go("#/");
  };
  const enter = () => {
    viewing.stop();
    sessionStorage.removeItem(storageKey);
    setToken(linkToken());
    location.replace("#/");
  };

  if (page === "sign-in") return <SignInByLink onSignedIn={enter} />;
  if (returning) return <Waiting on={finish} />;
  if (!token) return <SignIn people={settings.demo?.people} provider={provider} problem={problem} onToken={signIn} />;
  return (
    <CanisProvider
      endpoint="graphql"
      token={token}
      viewing={viewing.id}
      fallback={(failure) => {
        if (failure?.code === "UNAUTHENTICATED") return <Waiting on={refused} />;
        if (failure?.code === "FORBIDDEN" && viewing.id) return <ViewingEnded problem={problemFrom(failure)} onBack={viewing.stop} />;
        return <Doorway>{failure ? <Alert problem={problemFrom(failure)} retry={() => location.reload()} /> : <Loading />}</Doorway>;
      }}
    >
      <ViewingContext value={viewing}>{children(signOut)}</ViewingContext>
    </CanisProvider>
  );
}

/** Starts something when it is first shown. */
function Waiting({ on }: { on: () => void }) {
  const start = useEffectEvent(on);
  useEffect(() => start(), []);
  return (
    <Doorway>
      <Loading />
    </Doorway>
  );
}
