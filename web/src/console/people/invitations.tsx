import { Button } from "react-aria-components";
import { select, useData, useSend } from "../data/api";
import { useViewer } from "../data/canis";
import { midSentence, useNames } from "../data/names";
import { useScope } from "../data/scope";
import { useSettings } from "../data/settings";
import { graphql } from "../generated";
import type { PendingFragment } from "../generated/graphql";
import { linkTo, setParams, useRoute } from "../route";
import { CopyCard } from "../ui/copy-card";
import { FormDialog, Opens } from "../ui/dialog";
import { Card, Tags } from "../ui/page";
import { Paged, usePager } from "../ui/paged";
import { Table } from "../ui/table";
import { day, site } from "../words";
import { PeoplePage } from "./people-page";

const PendingInvitations = graphql(`
  query PendingInvitations($id: ID!, $site: Boolean!, $first: Int!, $after: String) {
    organization(id: $id) @skip(if: $site) {
      invitations(first: $first, after: $after) { nodes { ...Pending } totalCount pageInfo { ...More } }
    }
    invitations(target: $id) @include(if: $site) { ...Pending }
  }
  fragment Pending on Invitation { id email target roles inviter expires lapses viewerAccess { permissions } }
`);

const Withdraw = graphql(`
  mutation Withdraw($id: ID!) { withdrawInvitation(id: $id) { changed } }
`);

export function Invitations() {
  const scope = useScope();
  const viewer = useViewer();
  const send = useSend();
  const { link } = useRoute().params;
  const { signInLinks } = useSettings();
  const pager = usePager();
  const loaded = select(
    useData(PendingInvitations, { id: scope.id, site: scope.id === site, ...pager.page }),
    ({ organization, invitations }) =>
      invitations
        ? { nodes: invitations, totalCount: invitations.length, pageInfo: { hasNextPage: false, endCursor: null } }
        : organization?.invitations,
  );
  const name = useNames(loaded.data?.nodes.flatMap((row) => [row.target, row.inviter, ...row.roles.map((key) => `role:${key}`)]) ?? []);
  const roles = (row: PendingFragment) => (
    <>
      <Tags>{row.roles.map((key) => name(`role:${key}`))}</Tags>
      <small>
        for {midSentence(row.target, name)}
        {row.expires && `, until ${day(row.expires)}`}
      </small>
    </>
  );
  const withdraw = ({ id, email, inviter, viewerAccess }: PendingFragment) =>
    (inviter === viewer.id || viewerAccess.permissions.includes("grant.delete")) && (
      <Opens className="quiet" label="Withdraw" about={id} aria-label={`Withdraw the invitation to ${email}`}>
        <FormDialog
          danger
          title="Withdraw this invitation?"
          action="Withdraw"
          done="Invitation withdrawn"
          onSubmit={() => send(Withdraw, { id }).then(() => setParams({ link: null }))}
        >
          <p>
            <b>{email}</b> will no longer be able to accept it.
          </p>
        </FormDialog>
      </Opens>
    );
  const actions = (row: PendingFragment) => (
    <>
      <Button className="quiet" aria-label={`Link for ${row.email}`} onPress={() => setParams({ link: row.id })}>
        Link
      </Button>
      {withdraw(row)}
    </>
  );
  const empty = scope.organization
    ? "No invitation is waiting for an answer."
    : "No invitation to the whole site is waiting. Each organization lists its own.";
  return (
    <PeoplePage>
      {link && (
        <CopyCard
          title={`The link for ${loaded.data?.nodes.find(({ id }) => id === link)?.email ?? "the invitation"}`}
          about={`It works only for somebody who signs in with that address.${signInLinks ? " If they have no account, whoever runs this site can add one." : ""}`}
          text={linkTo("", { invitation: link })}
          onDone={() => setParams({ link: null })}
        />
      )}
      <Card>
        <Paged loaded={loaded} pager={pager} empty={empty}>
          {(rows) => (
            <Table
              label="Pending invitations"
              rows={rows}
              columns={[
                { title: "Address", cell: (row) => <b>{row.email}</b> },
                { title: "Roles", cell: roles },
                { title: "Invited by", cell: (row) => name(row.inviter) },
                { title: "Answer by", cell: (row) => day(row.lapses) },
                { title: "Actions", actions: true, cell: actions },
              ]}
            />
          )}
        </Paged>
      </Card>
    </PeoplePage>
  );
}
