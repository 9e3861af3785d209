import { useViewer } from "../../shared/viewer";
import { select, useData, useSend } from "../data/api";
import { useNames } from "../data/names";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import type { PendingFragment } from "../generated/graphql";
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
        on {name(row.target)}
        {row.expires && `, until ${day(row.expires)}`}
      </small>
    </>
  );
  const withdraw = ({ id, email, inviter, viewerAccess }: PendingFragment) =>
    (inviter === viewer.id || viewerAccess.permissions.includes("grant.delete")) && (
      <Opens className="quiet" label="Withdraw" aria-label={`Withdraw the invitation to ${email}`}>
        <FormDialog
          danger
          title="Withdraw this invitation?"
          action="Withdraw"
          done="Invitation withdrawn"
          onSubmit={() => send(Withdraw, { id })}
        >
          <p>
            <b>{email}</b> will no longer be able to accept it.
          </p>
        </FormDialog>
      </Opens>
    );
  return (
    <PeoplePage>
      <Card>
        <Paged loaded={loaded} pager={pager} empty="No invitation is waiting for an answer.">
          {(rows) => (
            <Table
              label="Pending invitations"
              rows={rows}
              columns={[
                { title: "Address", cell: (row) => <b>{row.email}</b> },
                { title: "Roles", cell: roles },
                { title: "Invited by", cell: (row) => name(row.inviter) },
                { title: "Lapses", cell: (row) => day(row.lapses) },
                { title: "Actions", actions: true, cell: withdraw },
              ]}
            />
          )}
        </Paged>
      </Card>
    </PeoplePage>
  );
}
