import { Plus } from "lucide-react";
import { useState } from "react";
import { select, useData } from "../data/api";
import { usePlainWords } from "../data/names";
import { graphql } from "../generated";
import { CopyCard } from "../ui/copy-card";
import { Opens } from "../ui/dialog";
import { Card, Page } from "../ui/page";
import { Await, Caution, Empty } from "../ui/states";
import { NewToken, type Made } from "./new-token";
import { TokenTable } from "./token-table";

const OwnTokens = graphql(`
  query Tokens {
    viewer { mayCreateToken tokens { ...ListedToken } }
  }
`);

export function Tokens() {
  const loaded = select(useData(OwnTokens, {}), (data) => data.viewer);
  const [made, setMade] = useState<Made | null>();
  const inWords = usePlainWords(made?.warnings ?? []);
  const mayNot = loaded.data?.mayCreateToken === false;
  return (
    <Page
      title="API tokens"
      about={`A token lets a program act as you, with all of your access or a part of it.${mayNot ? " To get one, ask whoever runs the site." : ""}`}
      actions={
        loaded.data?.mayCreateToken && (
          <Opens className="primary" icon={Plus} label="New token">
            <NewToken maker={loaded.data.tokens.find(({ current }) => current)} onMade={setMade} />
          </Opens>
        )
      }
    >
      {made && <CopyCard title="Copy your new token now" about="It is shown this once." text={made.secret} onDone={() => setMade(undefined)} />}
      {made?.warnings.map((warning) => (
        <Caution key={warning}>{inWords(warning)}.</Caution>
      ))}
      <Card>
        <Await loaded={loaded}>
          {({ tokens }) => (tokens.length === 0 ? <Empty>You have no tokens.</Empty> : <TokenTable label="API tokens" tokens={tokens} />)}
        </Await>
      </Card>
    </Page>
  );
}
