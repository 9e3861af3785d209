import { select, useData } from "../data/api";
import { useViewer } from "../data/canis";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { PermissionList } from "../roles/permission-list";
import { Card, Page } from "../ui/page";
import { Await, Empty } from "../ui/states";
import { typeIn } from "../words";
import { NextSteps } from "./next-steps";
import { ReceivedInvitations } from "./received-invitations";

const Welcome = graphql(`
  query Welcome {
    viewer {
      user { name email }
      invitations { ...Received }
    }
  }
`);

export function Overview() {
  const { profile, permissions } = useViewer();
  const scope = useScope();
  const loaded = select(useData(Welcome, {}), (data) => data.viewer);
  // What people may do to accounts below the site is, as a rule, only to their own, and would read as far more.
  const elsewhere = permissions.anywhere.filter((permission) => !scope.has(permission) && typeIn(permission) !== "user");
  const userName = loaded.data?.user?.name;
  return (
    <Page
      title="Overview"
      about={[userName && `Welcome, ${userName}.`, profile && `You are acting as ${profile.label}.`].filter(Boolean).join(" ")}
    >
      <Await loaded={loaded}>{({ invitations, user }) => <ReceivedInvitations invitations={invitations} email={user?.email} />}</Await>
      <NextSteps />
      {scope.permissions.length > 0 && (
        <Card title={`What you may do ${scope.organization ? `in ${scope.name}` : "on the whole site"}`}>
          <PermissionList permissions={scope.permissions} />
        </Card>
      )}
      {elsewhere.length > 0 && (
        <Card
          title={scope.permissions.length > 0 ? "What you may do in some places" : "What you may do"}
          about="Each of these may be only for some records, or in one organization."
        >
          <PermissionList permissions={elsewhere} />
        </Card>
      )}
      {scope.permissions.length + elsewhere.length === 0 && (
        <Card>
          <Empty>You have no access yet. When somebody invites you, the invitation shows here.</Empty>
        </Card>
      )}
    </Page>
  );
}
