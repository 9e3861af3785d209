import { TokenTable } from "../account/token-table";
import { select, useData, useSend } from "../data/api";
import { useViewer } from "../data/canis";
import { useNames } from "../data/names";
import { graphql } from "../generated";
import { FormDialog, Opens } from "../ui/dialog";
import { Card } from "../ui/page";
import { Await, Empty } from "../ui/states";
import { moment } from "../words";

const CredentialsOf = graphql(`
  query CredentialsOf($user: ID!) {
    credentials(user: $user) { tokens { ...ListedToken } link { madeBy expires } }
  }
`);

const RevokeSignInLink = graphql(`
  mutation RevokeSignInLink($user: ID!) { revokeSignInLink(user: $user) { changed } }
`);

/** Somebody's ways in, for those who may suspend them. */
export function Credentials({ id, name }: { id: string; name: string }) {
  const mayEnd = useViewer().permissions.site.includes("user.update");
  const loaded = select(useData(CredentialsOf, mayEnd && { user: id }), (data) => data.credentials);
  if (!mayEnd) return null;
  return (
    <Card title="Tokens and sign-ins" about="A sign-in through your identity provider or your app is not listed. To stop that too, suspend them.">
      <Await loaded={loaded}>
        {({ tokens, link }) => (
          <>
            {link && <PendingLink user={id} {...link} />}
            {tokens.length > 0 ? <TokenTable label="Tokens and sign-ins" tokens={tokens} owner={name} /> : <Empty>They have no token, and no sign-in by link.</Empty>}
          </>
        )}
      </Await>
    </Card>
  );
}

function PendingLink({ user, madeBy, expires }: { user: string; madeBy: string; expires: string }) {
  const send = useSend();
  const name = useNames([madeBy]);
  return (
    <div className="card-head">
      <p>
        A sign-in link from {name(madeBy)} has not been used. It works until {moment(expires)}.
      </p>
      <Opens label="End the link">
        <FormDialog danger title="End this sign-in link?" action="End the link" done="Link ended" onSubmit={() => send(RevokeSignInLink, { user })}>
          <p>Nobody can sign in with it any more.</p>
        </FormDialog>
      </Opens>
    </div>
  );
}
