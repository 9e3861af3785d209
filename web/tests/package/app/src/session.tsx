import { useApolloClient } from "@apollo/client/react";
import { gql } from "@apollo/client";
import { StrictMode, useState } from "react";
import { createRoot } from "react-dom/client";
import { Can, CanisProvider } from "./canis";
import { Profiles } from "./profiles";

function Ask() {
  const client = useApolloClient();
  return <button onClick={() => client.query({ query: gql("query Ask { __typename }"), fetchPolicy: "no-cache" })}>Ask</button>;
}

function App() {
  const [token, setToken] = useState("demo-ana");
  return (
    <>
      <input aria-label="Token" value={token} onChange={(event) => setToken(event.target.value)} />
      <CanisProvider endpoint="/lawncare/graphql" token={async () => token} profile="client" fallback={() => null}>
        <input aria-label="Note" />
        <Ask />
        <Profiles />
        <Can profile="client" otherwise={<p>Not a client</p>}>
          <p>A client</p>
        </Can>
        {/* @ts-expect-error: as in JavaScript */}
        <Can use="Mutation.payInvioce" otherwise={<p>Misspelt and hidden</p>}>
          <p>Misspelt and shown</p>
        </Can>
      </CanisProvider>
    </>
  );
}

createRoot(document.getElementById("root")!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
