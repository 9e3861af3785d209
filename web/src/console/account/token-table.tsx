import { useSend } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { useNames } from "../data/names";
import { graphql } from "../generated";
import type { ListedTokenFragment as Token } from "../generated/graphql";
import { FormDialog, Opens } from "../ui/dialog";
import { Tags } from "../ui/page";
import { Table } from "../ui/table";
import { day, listOf } from "../words";

graphql(`
  fragment ListedToken on Token { id name created expires lastUsed signIn madeWith disabled current permissions organization profile }
`);

const RevokeToken = graphql(`
  mutation RevokeToken($id: ID!) { revokeToken(id: $id) { changed } }
`);

const nameOf = (token: Token) => token.name || "No name";

/** The day of last use is one in UTC, which a local time could turn into another. */
const utcDay = (time: string) => new Date(time).toLocaleDateString(undefined, { dateStyle: "medium", timeZone: "UTC" });

const madeWith = (maker: Token, all: Token[]): Token[] =>
  all.filter((token) => token.madeWith === maker.id).flatMap((token) => [token, ...madeWith(token, all)]);

/** `owner` is their name, unless the tokens are the viewer's. */
export function TokenTable({ label, tokens, owner }: { label: string; tokens: Token[]; owner?: string }) {
  const tagsOf = (token: Token) => [token.current && "In use here", token.signIn && "Sign-in", token.disabled && "Turned off"].filter((tag) => tag !== false);
  return (
    <Table
      label={label}
      rows={tokens}
      columns={[
        {
          title: "Name",
          cell: (token) => (
            <>
              <b>{nameOf(token)}</b> <Tags>{tagsOf(token)}</Tags>
            </>
          ),
        },
        { title: "Can do", cell: (token) => <Reach token={token} owner={owner} /> },
        { title: "Made", cell: (token) => day(token.created) },
        { title: "Last used", cell: (token) => (token.lastUsed ? utcDay(token.lastUsed) : "No use noted") },
        { title: "Expires", cell: (token) => (token.expires ? day(token.expires) : "Never") },
        { title: "Actions", actions: true, cell: (token) => <Revoke token={token} all={tokens} /> },
      ]}
    />
  );
}

/** What a narrow token is limited to. */
function Reach({ token: { permissions, organization, profile }, owner = "you" }: { token: Token; owner?: string }) {
  const { summary, profileLabel } = useCatalogue();
  const name = useNames(organization ? [organization] : []);
  const limits = [permissions && summary(permissions), organization && `Only in ${name(organization)}`, profile && `Only as ${profileLabel(profile)}`];
  return limits.filter(Boolean).join(". ") || `All that ${owner} can`;
}

function Revoke({ token, all }: { token: Token; all: Token[] }) {
  const send = useSend();
  const signsOut = token.signIn && token.current;
  const taken = signsOut ? [] : madeWith(token, all);
  return (
    <Opens className="quiet" label="Revoke" about={token.id} aria-label={`Revoke ${token.name}`}>
      <FormDialog
        danger
        title={`Revoke ${token.name || "this token"}?`}
        action="Revoke"
        done="Token revoked"
        onSubmit={() => send(RevokeToken, { id: token.id })}
      >
        <p>It stops working at once.</p>
        {taken.length > 0 && <p>So do the tokens that were made with it: {listOf(taken.map(nameOf))}.</p>}
        {[token, ...taken].some(({ current }) => current) && (
          <p>
            <b>You will be signed out.</b>
          </p>
        )}
      </FormDialog>
    </Opens>
  );
}
