import { Copy, Plus } from "lucide-react";
import { useState } from "react";
import { Button } from "react-aria-components";
import { select, useData, useSend } from "../data/api";
import { graphql } from "../generated";
import type { TokensQuery } from "../generated/graphql";
import { FormDialog, Opens } from "../ui/dialog";
import { ExpiryField, TextField } from "../ui/fields";
import { useNotify } from "../ui/notices";
import { Card, Page, Tags } from "../ui/page";
import { Await, Empty } from "../ui/states";
import { Table } from "../ui/table";
import { day, endOf } from "../words";

const OwnTokens = graphql(`
  query Tokens {
    viewer { tokens { id name created expires current } }
  }
`);

const CreateToken = graphql(`
  mutation CreateToken($name: String!, $expires: Time) { createToken(name: $name, expires: $expires) { secret } }
`);

const RevokeToken = graphql(`
  mutation RevokeToken($id: ID!) { revokeToken(id: $id) { changed } }
`);

export function Tokens() {
  const loaded = select(useData(OwnTokens, {}), (data) => data.viewer?.tokens);
  const [secret, setSecret] = useState<string>();
  return (
    <Page
      title="API tokens"
      about="A token lets a program act as you, with all of your access."
      actions={
        <Opens
          className="primary"
          label={
            <>
              <Plus /> New token
            </>
          }
        >
          <NewToken derived={loaded.data?.some(({ current }) => current)} onMade={setSecret} />
        </Opens>
      }
    >
      {secret && <Secret secret={secret} onDone={() => setSecret(undefined)} />}
      <Card>
        <Await loaded={loaded}>
          {(tokens) =>
            tokens.length === 0 ? (
              <Empty>You have no tokens.</Empty>
            ) : (
              <Table
                label="API tokens"
                rows={tokens}
                columns={[
                  {
                    title: "Name",
                    cell: (token) => (
                      <>
                        <b>{token.name || token.id}</b> {token.current && <Tags>{["In use here"]}</Tags>}
                      </>
                    ),
                  },
                  { title: "Made", cell: (token) => day(token.created) },
                  { title: "Expires", cell: (token) => (token.expires ? day(token.expires) : "Never") },
                  { title: "Actions", actions: true, cell: (token) => <Revoke token={token} /> },
                ]}
              />
            )
          }
        </Await>
      </Card>
    </Page>
  );
}

function NewToken({ derived, onMade }: { derived?: boolean; onMade: (secret?: string) => void }) {
  const send = useSend();
  const [name, setName] = useState("");
  const [lastDay, setLastDay] = useState("");
  const create = async () => onMade((await send(CreateToken, { name, expires: endOf(lastDay) }))?.createToken?.secret);
  return (
    <FormDialog title="New token" action="Create token" done="Token created" onSubmit={create}>
      <TextField label="Name" hint="What it is for." required autoFocus value={name} onChange={setName} />
      <ExpiryField value={lastDay} onChange={setLastDay} />
      {derived && <p className="muted">It also ends when the token that you signed in with does.</p>}
    </FormDialog>
  );
}

function Secret({ secret, onDone }: { secret: string; onDone: () => void }) {
  const notify = useNotify();
  const copy = () =>
    void navigator.clipboard.writeText(secret).then(
      () => notify("Copied"),
      () => notify("Select the token to copy it"),
    );
  return (
    <Card
      title="Copy your new token now"
      about="It is shown this once."
      actions={
        <>
          {isSecureContext && (
            <Button onPress={copy}>
              <Copy /> Copy
            </Button>
          )}
          <Button onPress={onDone}>Done</Button>
        </>
      }
    >
      <code className="secret">{secret}</code>
    </Card>
  );
}

function Revoke({ token }: { token: NonNullable<TokensQuery["viewer"]>["tokens"][number] }) {
  const send = useSend();
  return (
    <Opens className="quiet" label="Revoke" aria-label={`Revoke ${token.name}`}>
      <FormDialog
        danger
        title={`Revoke ${token.name || "this token"}?`}
        action="Revoke"
        done="Token revoked"
        onSubmit={() => send(RevokeToken, { id: token.id })}
      >
        <p>It stops working at once, and so does every token that was made with it.</p>
        {token.current && (
          <p>
            <b>You signed in with this token, so you will be signed out.</b>
          </p>
        )}
      </FormDialog>
    </Opens>
  );
}
